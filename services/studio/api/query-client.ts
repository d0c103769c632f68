import { MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";
import { hasStatus } from "./client.js";

/** How often what is on screen is read again: as a rule, and while it is expected to change. */
export const REFRESH_MS = 5000;
export const LIVE_REFRESH_MS = 1000;

export const SESSION_KEY = ["/session"];

function signOutIfRefused(error: Error): void {
  if (hasStatus(error, 401)) queryClient.setQueryData(SESSION_KEY, null);
}

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: signOutIfRefused }),
  mutationCache: new MutationCache({ onError: signOutIfRefused }),
  // Dearly often runs on this very machine, where the browser's being offline does not matter.
  defaultOptions: { queries: { retry: false, networkMode: "always" }, mutations: { networkMode: "always" } },
});

/** Reads again whatever is on screen from the routes that begin with this path. */
export function refresh(prefix: string): void {
  void queryClient.invalidateQueries({ predicate: ({ queryKey }) => String(queryKey[0]).startsWith(prefix) });
}
