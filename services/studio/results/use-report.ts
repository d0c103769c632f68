import { keepPreviousData, type UseQueryResult } from "@tanstack/react-query";
import { withParams } from "../api/client.js";
import type { Report } from "../api/types.js";
import { useResource } from "../api/use-resource.js";

/** Results come in over days, and a long campaign's take some work to add up. */
export const RESULTS_REFRESH = { refetchInterval: 10_000 };

/** The report of the send or campaign at `route`. */
export function useReport(route: string, params: { every?: string; step?: string } = {}): UseQueryResult<Report> {
  const query = withParams(`${route}/report`, params);
  return useResource<Report>(query, { ...RESULTS_REFRESH, placeholderData: keepPreviousData });
}
