import { get, hasStatus, post, request } from "./client.js";
import { refresh, SESSION_KEY } from "./query-client.js";
import type { Session, SignInRequest } from "./types.js";

export function signIn(credential: SignInRequest): Promise<Session> {
  return post("/session", credential);
}

export async function signOut(): Promise<void> {
  await request("DELETE", "/session");
  // A fresh page keeps nothing of what the last person saw or typed.
  sessionStorage.clear();
  location.assign("/studio/");
}

function credentialInLink(): SignInRequest | undefined {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const name = ["token", "key"].find((candidate) => fragment.has(candidate));
  return name ? { [name]: fragment.get(name) } : undefined;
}

/** A link that is pasted into an open tab may differ only in its fragment, and then the page does not load again. */
export function watchForLinks(): void {
  addEventListener("hashchange", () => {
    if (credentialInLink()) void refresh(...SESSION_KEY);
  });
}

/** Null when nobody is signed in. The link is tried second, as one that was used before no longer works. */
export async function openSession(): Promise<Session | null> {
  const credential = credentialInLink();
  // The secret must stay in neither the address bar nor the history.
  if (credential) history.replaceState(null, "", location.pathname + location.search);
  try {
    return await get<Session>("/session");
  } catch (error) {
    if (!hasStatus(error, 401)) throw error;
    return credential ? signIn(credential) : null;
  }
}
