import { keepPreviousData, useQuery, type UseQueryResult } from "@tanstack/react-query";
import { get, path } from "../api/client.js";
import { REFRESH_MS } from "../api/query-client.js";
import type { Send } from "../api/types.js";

/**
 * A report over a send's deliveries. It is costly for a large send, so it is read again only while the send moves.
 * Once that stops the counts are part of the key, so that an answer from before the end cannot be the last.
 */
export function useSendReport<Data>({ id, state, counts }: Send, report: "causes" | "timeline"): UseQueryResult<Data> {
  const running = state === "running";
  return useQuery({
    queryKey: [report, id, running || counts],
    queryFn: ({ signal }) => get<Data>(path`/sends/${id}/${report}`, signal),
    placeholderData: keepPreviousData,
    refetchInterval: (query) => (running || query.state.error !== null) && REFRESH_MS,
    gcTime: 0,
  });
}
