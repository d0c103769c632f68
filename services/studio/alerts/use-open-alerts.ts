import { withParams } from "../api/client.js";
import { REFRESH_MS } from "../api/query-client.js";
import type { Alert, List } from "../api/types.js";
import { useResource } from "../api/use-resource.js";

export function useOpenAlerts(campaign?: string): Alert[] | undefined {
  const route = withParams("/alerts", { state: "open", campaign });
  return useResource<List<Alert>>(route, { refetchInterval: REFRESH_MS }).data?.items;
}
