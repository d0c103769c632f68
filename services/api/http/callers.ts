import type { FastifyRequest } from "fastify";
import { grouped } from "../../../shared/core/grouped.js";
import { digestOf, findKeys, isStoredKey } from "../../../shared/pipeline/access/keys.js";
import { findSession } from "../../../shared/pipeline/access/sessions.js";
import { actorOf, type Teammate } from "../../../shared/pipeline/access/teammates.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { HttpError } from "./problems.js";
import type { Caller } from "./types.js";

const LOOKUPS_AT_ONCE = 1000;
const READ_METHODS = new Set(["GET", "HEAD"]);

export const LINK_CALLER: Caller = { id: "link", name: "sign-in link", scope: "admin" };
const ENVIRONMENT_CALLER: Caller = { id: "environment", name: "DEARLY_API_KEY", scope: "admin" };

/** The scope is for checks inside a route. An editor may save templates, and so may bring feeds as an admin's key may. */
export function teammateCaller(teammate: Pick<Teammate, "id" | "email" | "role">): Caller {
  return { ...actorOf(teammate), role: teammate.role, scope: teammate.role === "viewer" ? "send" : "admin" };
}

/** Finds out who is calling, from a key or from a session's cookie. */
export class Callers {
  /** Browsers share cookies between the ports of a host, so each installation names its own. */
  readonly cookieName: string;
  readonly #dearly: Dearly;
  readonly #environmentDigest: string | undefined;
  readonly #findStored: (digest: string) => Promise<Caller | undefined>;
  #isEnvironmentKeyStored: boolean | undefined;

  constructor(dearly: Dearly) {
    this.#dearly = dearly;
    this.cookieName = `dearly_${digestOf(`cookie:${dearly.signingKey}`).slice(0, 8)}`;
    this.#environmentDigest = dearly.project.apiKey ? digestOf(dearly.project.apiKey) : undefined;
    // Requests share a query instead of a cache, so that a revoked key stops working at once.
    this.#findStored = grouped(async (digests) => {
      const keys = await findKeys(dearly, digests);
      return digests.map((digest) => keys.get(digest));
    }, LOOKUPS_AT_ONCE);
  }

  async withKey(digest: string): Promise<Caller | undefined> {
    if (digest !== this.#environmentDigest) return this.#findStored(digest);
    // An application's key can reach the server through a shared shell or .env. It must not become an admin's there.
    this.#isEnvironmentKeyStored ??= await isStoredKey(this.#dearly, this.#dearly.project.apiKey ?? "");
    return this.#isEnvironmentKeyStored ? this.#findStored(digest) : ENVIRONMENT_CALLER;
  }

  async of(request: FastifyRequest): Promise<Caller | undefined> {
    const key = keyIn(request);
    if (key) return this.withKey(digestOf(key));

    const secret = this.sessionSecret(request);
    const session = secret && (await findSession(this.#dearly, secret));
    if (!session) return undefined;
    if (!READ_METHODS.has(request.method) && !this.isSameOrigin(request)) throw otherOrigin();
    const { teammate, keyDigest } = session;
    const caller = teammate
      ? teammateCaller(teammate)
      : keyDigest === null
        ? LINK_CALLER
        : await this.withKey(keyDigest);
    return caller && { ...caller, bySession: true };
  }

  sessionSecret({ headers, server }: FastifyRequest): string | undefined {
    return headers.cookie && server.parseCookie(headers.cookie)[this.cookieName];
  }

  /** SameSite is not enough, since another port or subdomain counts as the same site. */
  isSameOrigin({ headers, host }: FastifyRequest): boolean {
    const site = headers["sec-fetch-site"];
    if (site !== undefined) return site === "same-origin";
    const origin = URL.parse(headers.origin ?? "");
    if (!origin) return false;
    return origin.host === host || origin.origin === URL.parse(this.#dearly.project.publicUrl ?? "")?.origin;
  }
}

export function otherOrigin(): HttpError {
  return new HttpError(403, "other_origin", "Only Dearly's own pages may write with a session. Use an API key.");
}

/** Basic auth, with any user name, serves Customer.io's Track client and webhooks that can only be given a URL. */
function keyIn({ headers }: FastifyRequest): string | undefined {
  const [, scheme, value = ""] = /^(bearer|basic) +(.+)$/i.exec(headers.authorization ?? "") ?? [];
  if (scheme?.toLowerCase() !== "basic") return value;
  // A browser repeats a Basic login that it has seen, also on requests that another site causes.
  if (headers.origin !== undefined) return undefined;
  const login = Buffer.from(value, "base64").toString();
  // Segment's clients give the key as the user name, with no password.
  return login.slice(login.indexOf(":") + 1) || login.slice(0, -1);
}
