import type { KeyObject } from "node:crypto";
import { z } from "zod";
import { MINUTE, SECOND } from "../../core/duration.js";
import { DearlyError } from "../../core/errors.js";
import { askService, describeAnswer, readJson } from "../http/hand-off.js";
import { readKeyText, readPrivateKey, signJwt } from "../keys.js";
import { isSecureUrl } from "../loopback.js";

const SCOPE = "https://www.googleapis.com/auth/firebase.messaging";
const ASSERTION_SECONDS = 3600;
const RENEW_EARLY_MS = 5 * MINUTE;

const serviceAccountSchema = z.object({
  project_id: z.string(),
  client_email: z.string(),
  private_key: z.string(),
  private_key_id: z.string().optional(),
  token_uri: z.string().refine(isSecureUrl).default("https://oauth2.googleapis.com/token"),
});
const grantSchema = z.object({ access_token: z.string(), expires_in: z.number() });

/** Trades a service account's key for access tokens, one at a time however many messages wait. */
export class GoogleTokens {
  readonly account: z.output<typeof serviceAccountSchema>;
  private readonly key: KeyObject;
  private current: { token: string; renewAt: number } | undefined;
  private pending: Promise<string> | undefined;

  constructor(
    credentials: string,
    dir: string | undefined,
    private readonly timeoutMs: number | undefined,
  ) {
    const account = readJson(readKeyText("credentials", credentials, dir), serviceAccountSchema);
    if (!account) {
      throw new DearlyError(
        "invalid_config",
        "credentials should be a service account's JSON, with project_id, client_email and private_key. " +
          "Make one in the Firebase console, under Project settings, Service accounts.",
      );
    }
    this.account = account;
    this.key = readPrivateKey("private_key in credentials", account.private_key, "rsa");
  }

  /** Rejects with a `DearlyError`. */
  async get(): Promise<string> {
    if (this.current && Date.now() < this.current.renewAt) return this.current.token;
    this.pending ??= this.fetch().finally(() => (this.pending = undefined));
    return this.pending;
  }

  discard(token: string): void {
    if (this.current?.token === token) this.current = undefined;
  }

  private async fetch(): Promise<string> {
    const { client_email: iss, token_uri: aud, private_key_id: keyId } = this.account;
    const iat = Math.floor(Date.now() / SECOND);
    const assertion = signJwt(this.key, keyId, { iss, scope: SCOPE, aud, iat, exp: iat + ASSERTION_SECONDS });
    const answer = await askService(aud, {
      method: "POST",
      headers: { "content-type": "application/x-www-form-urlencoded" },
      body: new URLSearchParams({ grant_type: "urn:ietf:params:oauth:grant-type:jwt-bearer", assertion }).toString(),
      timeoutMs: this.timeoutMs,
    });
    const grant = readJson(answer.text, grantSchema);
    if (!grant) {
      const said = answer.ok ? "with no token" : describeAnswer(answer);
      throw new DearlyError("invalid_config", `Google answered ${said}. Check credentials, and this machine's clock.`);
    }
    this.current = { token: grant.access_token, renewAt: Date.now() + grant.expires_in * SECOND - RENEW_EARLY_MS };
    return grant.access_token;
  }
}
