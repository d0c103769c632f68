import { useQueries } from "@tanstack/react-query";
import { get, path } from "../api/client.js";
import { REFRESH_MS } from "../api/query-client.js";
import type { Template } from "../api/types.js";

/** The templates that a test compares with, as they are now. */
export function useOtherArms(names: readonly string[] = []): Template[] {
  const queries = names.map((name) => {
    const route = path`/templates/${name}`;
    return { queryKey: [route], queryFn: () => get<Template>(route), refetchInterval: REFRESH_MS };
  });
  return useQueries({ queries }).flatMap(({ data }) => data ?? []);
}
