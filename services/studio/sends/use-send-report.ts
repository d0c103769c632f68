import type { UseQueryResult } from "@tanstack/react-query";
import { useEffect } from "react";
import { path } from "../api/client.js";
import { REFRESH_MS } from "../api/query-client.js";
import type { Send } from "../api/types.js";
import { useResource } from "../api/use-resource.js";

/** A report over a send's deliveries. It is costly for a large send, so it is read again only while the send moves. */
export function useSendReport<Data>({ id, state, counts }: Send, report: "causes" | "timeline"): UseQueryResult<Data> {
  const running = state === "running";
  const query = useResource<Data>(path`/sends/${id}/${report}`, { refetchInterval: running && REFRESH_MS });
  const { refetch } = query;
  const settledCounts = running ? undefined : JSON.stringify(counts);
  useEffect(() => {
    if (settledCounts) void refetch();
  }, [settledCounts, refetch]);
  return query;
}
