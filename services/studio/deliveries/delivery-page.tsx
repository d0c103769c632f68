import type { ReactNode } from "react";
import { path } from "../api/client.js";
import { LIVE_REFRESH_MS, REFRESH_MS } from "../api/query-client.js";
import type { DeliveryDetail } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { Loaded } from "../ui/loaded.js";
import { DeliveryReport } from "./delivery-report.js";

export function DeliveryPage({ id }: { id: string }): ReactNode {
  const query = useResource<DeliveryDetail>(path`/deliveries/${id}`, {
    refetchInterval: ({ state }) => (state.data?.finished_at === null ? LIVE_REFRESH_MS : REFRESH_MS),
  });
  return <Loaded query={query}>{(delivery) => <DeliveryReport delivery={delivery} />}</Loaded>;
}
