import type { ReactNode } from "react";
import { path } from "../api/client.js";
import { LIVE_REFRESH_MS, REFRESH_MS } from "../api/query-client.js";
import type { Send } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { Loaded } from "../ui/loaded.js";
import { SendReport } from "./send-report.js";

export function SendPage({ id }: { id: string }): ReactNode {
  const query = useResource<Send>(path`/sends/${id}`, {
    refetchInterval: ({ state }) => (state.data?.state === "running" ? LIVE_REFRESH_MS : REFRESH_MS),
  });
  return <Loaded query={query}>{(send) => <SendReport send={send} />}</Loaded>;
}
