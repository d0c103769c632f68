import { useQuery, type UseQueryOptions, type UseQueryResult } from "@tanstack/react-query";
import { get } from "./client.js";

type Options<Data> = Omit<UseQueryOptions<Data>, "queryKey" | "queryFn">;

/** Reads a route, and caches the answer under its path. */
export function useResource<Data>(route: string, options: Options<Data> = {}): UseQueryResult<Data> {
  return useQuery({ ...options, queryKey: [route], queryFn: ({ signal }) => get<Data>(route, signal) });
}
