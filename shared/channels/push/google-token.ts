import { z } from "zod";
import { SECOND } from "../../core/duration.js";
import { DearlyError } from "../../core/errors.js";
import { AccessTokens } from "../access-tokens.js";
import { readJson } from "../http/hand-off.js";
import { readKeyText, readPrivateKey, signJwt } from "../keys.js";
import { isSecureUrl } from "../loopback.js";

const SCOPE = "https://www.googleapis.com/auth/firebase.messaging";
const ASSERTION_SECONDS = 3600;

const serviceAccountSchema = z.object({
  project_id: z.string(),
  client_email: z.string(),
  private_key: z.string(),
  private_key_id: z.string().optional(),
  token_uri: z.string().refine(isSecureUrl).default("https://oauth2.googleapis.com/token"),
});

export type ServiceAccount = z.output<typeof serviceAccountSchema>;

export function readServiceAccount(credentials: string, dir: string | undefined): ServiceAccount {
  const account = readJson(readKeyText("credentials", credentials, dir), serviceAccountSchema);
  if (account) return account;
  throw new DearlyError(
    "invalid_config",
    "credentials should be a service account's JSON, with project_id, client_email and private_key. " +
      "Make one in the Firebase console, under Project settings, Service accounts.",
  );
}

/** Trades a service account's key for access tokens. */
export function googleTokens(account: ServiceAccount, timeoutMs: number | undefined): AccessTokens {
  const { client_email: iss, token_uri: aud, private_key_id: keyId } = account;
  const key = readPrivateKey("private_key in credentials", account.private_key, "rsa");
  return new AccessTokens({
    url: aud,
    label: "Google",
    advice: "Check credentials, and this machine's clock.",
    timeoutMs,
    form() {
      const iat = Math.floor(Date.now() / SECOND);
      const assertion = signJwt(key, keyId, { iss, scope: SCOPE, aud, iat, exp: iat + ASSERTION_SECONDS });
      return { grant_type: "urn:ietf:params:oauth:grant-type:jwt-bearer", assertion };
    },
  });
}
