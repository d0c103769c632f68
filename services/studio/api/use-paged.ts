import { keepPreviousData, useQuery, type UseQueryResult } from "@tanstack/react-query";
import { useKeptState } from "../ui/use-kept-state.js";
import { get, type Params, withParams } from "./client.js";
import { REFRESH_MS } from "./query-client.js";

interface Page<Item> {
  items: Item[];
  next_cursor: string | null;
}

export interface Paged<Item> {
  query: UseQueryResult<Page<Item>>;
  previous?: () => void;
  next?: () => void;
}

/** One page of a list at a time, by cursor, so that a list costs the same however long it is. */
export function usePaged<Item>(path: string, params: Params = {}, limit = 25): Paged<Item> {
  const list = withParams(path, params);
  const [trail, setTrail] = useKeptState(`pages of ${path}`, { list, cursors: [] as string[] });
  if (trail.list !== list) setTrail({ list, cursors: [] });
  const { cursors } = trail;
  const pageParams = { ...params, limit, cursor: cursors.at(-1) };

  const query = useQuery({
    queryKey: [path, pageParams],
    queryFn: ({ signal }) => get<Page<Item>>(withParams(path, pageParams), signal),
    placeholderData: keepPreviousData,
    refetchInterval: REFRESH_MS,
  });

  const nextCursor = query.data?.next_cursor;
  function next(): void {
    if (nextCursor && !query.isPlaceholderData) setTrail({ list, cursors: [...cursors, nextCursor] });
  }

  return {
    query,
    previous: cursors.length > 0 ? () => setTrail({ list, cursors: cursors.slice(0, -1) }) : undefined,
    next: nextCursor ? next : undefined,
  };
}
