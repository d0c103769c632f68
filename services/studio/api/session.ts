import { get, hasStatus, post, request } from "./client.js";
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

/** Takes the secret out of a sign-in link, so that it stays in neither the address bar nor the history. */
function takeCredential(): SignInRequest | undefined {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const name = ["token", "key"].find((candidate) => fragment.has(candidate));
  if (!name) return undefined;
  history.replaceState(null, "", location.pathname + location.search);
  return { [name]: fragment.get(name) };
}

/** Null when nobody is signed in. The link is tried second, as one that was used before no longer works. */
export async function openSession(): Promise<Session | null> {
  const credential = takeCredential();
  try {
    return await get<Session>("/session");
  } catch (error) {
    if (!hasStatus(error, 401)) throw error;
    return credential ? signIn(credential) : null;
  }
}
