import { MutationCache, notifyManager, QueryCache, QueryClient, type QueryFilters } from "@tanstack/react-query";
import { hasStatus } from "./client.js";

/** How often what is on screen is read again: as a rule, and while it is expected to change. */
export const REFRESH_MS = 5000;
export const LIVE_REFRESH_MS = 1000;

export const SESSION_KEY = ["/session"];

function signOutIfRefused(error: Error): void {
  if (hasStatus(error, 401) && queryClient.getQueryData(SESSION_KEY)) queryClient.setQueryData(SESSION_KEY, null);
}

// By default the screen follows on a timer, which a second click or key can overtake and so act on what is stale.
notifyManager.setScheduler(queueMicrotask);

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: signOutIfRefused }),
  mutationCache: new MutationCache({ onError: signOutIfRefused }),
  // Dearly often runs on this very machine, where the browser's being offline does not matter.
  defaultOptions: { queries: { retry: false, networkMode: "always" }, mutations: { networkMode: "always" } },
});

function below(prefixes: string[]): QueryFilters {
  return { predicate: ({ queryKey }) => prefixes.some((prefix) => String(queryKey[0]).startsWith(prefix)) };
}

/** Reads again whatever is on screen from the routes that begin with these paths, and waits for the answers. */
export async function refresh(...prefixes: string[]): Promise<void> {
  // A read that is under way may have begun before the change.
  await queryClient.cancelQueries(below(prefixes));
  await queryClient.invalidateQueries(below(prefixes));
}

/** Drops what was read from these routes, so that the next screen does not begin by showing what is gone. */
export function forget(...prefixes: string[]): void {
  queryClient.removeQueries(below(prefixes));
}

/** Shows the answer to a write as the route's data. A read that began before the write would bring the old data back. */
export async function remember(route: string, data: unknown): Promise<void> {
  await queryClient.cancelQueries({ queryKey: [route] });
  queryClient.setQueryData([route], data);
}
