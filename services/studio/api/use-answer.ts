import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useDebounced } from "../ui/use-debounced.js";
import { post } from "./client.js";

const PAUSE_MS = 400;

export interface Answer<Data> {
  /** The last answer, which may be to an earlier question. */
  data: Data | undefined;
  /** Whether the data answers the question as it now stands. */
  current: boolean;
  /** Why the question as it now stands has no answer. */
  error: Error | null;
  askAgain: () => void;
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
  const answered = settled === asked && !query.isPlaceholderData && !query.isFetching;
  return {
    data: query.data,
    current: answered && query.isSuccess,
    error: answered ? query.error : null,
    askAgain: () => void query.refetch(),
  };
}
