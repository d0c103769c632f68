import { AccessTokens } from "../access-tokens.js";
import type { SettingsOf } from "../settings.js";

/** The tokens for XOAUTH2: by a user's refresh token, or else by the client's own credentials. */
export function smtpTokens(oauth: NonNullable<SettingsOf<"smtp">["oauth"]>, timeoutMs?: number): AccessTokens {
  const { token_url: url, client_id, client_secret, scope, refresh_token } = oauth;
  const client = { client_id, client_secret, ...(scope && { scope }) };
  return new AccessTokens({
    url,
    label: new URL(url).host,
    advice: "Check the settings under oauth.",
    timeoutMs,
    form: (newest) =>
      refresh_token
        ? { ...client, grant_type: "refresh_token", refresh_token: newest ?? refresh_token }
        : { ...client, grant_type: "client_credentials" },
  });
}
