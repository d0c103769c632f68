import { queryClient, SESSION_KEY } from "../api/query-client.js";
import type { Role, Session } from "../api/types.js";

export const ROLES: { value: Role; label: string; may: string }[] = [
  { value: "viewer", label: "Viewer", may: "Sees messages, people and results, and changes nothing." },
  { value: "editor", label: "Editor", may: "Also writes templates and campaigns, edits people, and sends." },
  { value: "admin", label: "Admin", may: "Also exports and erases people, lifts suppressions, and manages the team." },
];

/** The whole app is drawn anew when it changes, so nothing needs to watch it. */
export function currentSession(): Session | undefined {
  return queryClient.getQueryData<Session | null>(SESSION_KEY) ?? undefined;
}

/** Whether whoever is signed in has this role or a higher one. Someone with no role signed in as an admin's key. */
export function may(needed: Role): boolean {
  const rank = (role: Role): number => ROLES.findIndex(({ value }) => value === role);
  return rank(currentSession()?.role ?? "admin") >= rank(needed);
}
