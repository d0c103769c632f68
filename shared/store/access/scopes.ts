/** From weakest to strongest. Each scope can do all that the ones before it can. */
export const SCOPES = ["ingest", "send", "admin"] as const;
export type Scope = (typeof SCOPES)[number];

export function covers(held: Scope, needed: Scope): boolean {
  return SCOPES.indexOf(held) >= SCOPES.indexOf(needed);
}
