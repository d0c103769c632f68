import { keepPreviousData, useQuery, type UseQueryResult } from "@tanstack/react-query";
import { useDebounced } from "../ui/use-debounced.js";
import { post } from "./client.js";

const PAUSE_MS = 400;

export interface Answer<Data> {
  query: UseQueryResult<Data>;
  /** Whether the data answers the question as it now stands. */
  current: boolean;
}

/**
 * Posts a question that changes nothing, once it has stopped changing. The last answer stays meanwhile.
 * `version` stands for whatever else the answer depends on.
 */
export function useAnswer<Data>(route: string, question: object | undefined, version?: string): Answer<Data> {
  const asked = JSON.stringify(question);
  const settled = useDebounced(asked, PAUSE_MS);
  const query = useQuery({
    queryKey: [route, settled, version],
    queryFn: ({ signal }) => post<Data>(route, JSON.parse(settled), signal),
    enabled: question !== undefined && settled === asked,
    placeholderData: keepPreviousData,
    // These can be costly, so each is asked once.
    staleTime: Infinity,
    refetchOnWindowFocus: false,
    gcTime: 0,
  });
  return { query, current: settled === asked && query.isSuccess && !query.isPlaceholderData && !query.isFetching };
}
