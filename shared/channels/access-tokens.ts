import { z } from "zod";
import { MINUTE, SECOND } from "../core/duration.js";
import { DearlyError } from "../core/errors.js";
import { askService, describeAnswer, readJson } from "./http/hand-off.js";

const RENEW_EARLY_MS = 5 * MINUTE;

const grantSchema = z.object({
  access_token: z.string().min(1),
  // Some servers give it as text, and OAuth lets them leave it out.
  expires_in: z.coerce.number().catch(3600),
  refresh_token: z.string().optional(),
});

interface TokenEndpoint {
  url: string;
  /** Who refused, and what to check then. */
  label: string;
  advice: string;
  timeoutMs: number | undefined;
  /** The request for a token. It is given the newest refresh token that the server has issued, if any. */
  form(refreshToken: string | undefined): Record<string, string>;
}

/** OAuth 2 access tokens, fetched one at a time however many messages wait. */
export class AccessTokens {
  private current: { token: string; renewAt: number } | undefined;
  private pending: Promise<string> | undefined;
  private refreshToken: string | undefined;

  constructor(private readonly endpoint: TokenEndpoint) {}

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
    const { url, label, advice, timeoutMs } = this.endpoint;
    const answer = await askService(url, {
      method: "POST",
      headers: { "content-type": "application/x-www-form-urlencoded" },
      body: new URLSearchParams(this.endpoint.form(this.refreshToken)).toString(),
      timeoutMs,
    });
    const grant = readJson(answer.text, grantSchema);
    if (!grant) {
      const said = answer.ok ? "with no token" : describeAnswer(answer);
      throw new DearlyError("invalid_config", `${label} answered ${said}. ${advice}`);
    }
    this.refreshToken = grant.refresh_token ?? this.refreshToken;
    this.current = { token: grant.access_token, renewAt: Date.now() + grant.expires_in * SECOND - RENEW_EARLY_MS };
    return grant.access_token;
  }
}
