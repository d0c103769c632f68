import { z } from "zod";
import { durationSchema } from "../core/duration.js";
import { isSecureUrl } from "./loopback.js";

// The parts from which providers make their settings.

/** A value that comes from the environment is text, so numbers and switches may be written as text. */
export const flag = z.union([z.boolean(), z.stringbool()], { error: "Write true or false" });

const EMPTY = "This is empty. If it comes from an environment variable, set that variable";
export const text = z.string().min(1, EMPTY);
export const keyText = text.describe("The key in PEM form, or the path of its file.");

/** It goes in a header, and a secret that is read from a file often ends in a line break. */
export const token = z
  .string()
  .trim()
  .min(1, EMPTY)
  .regex(/^[!-~]*$/, "This holds a space or a character that no key has. Copy it again");

/** One that the operator makes up, and puts in a webhook's URL. */
export const webhookPassword = z
  .string()
  .trim()
  .regex(/^[\w.~-]+$/, "Use letters, digits and dashes. Make one with: openssl rand -hex 24")
  .describe("The password in the URL of the event webhook.");

export const phoneOrName = z.string({ error: 'Put the number in quotes, as in "+15005550006"' }).min(1);

export const httpUrl = z.url({ protocol: /^https?$/, error: "Write a whole URL, such as https://example.com/hooks" });
export const secureUrl = httpUrl.refine(isSecureUrl, "Use https. Plain http is allowed only on this machine");
export const baseUrl = secureUrl.describe("Replaces the service's address, for a region, a proxy or a test server.");

export const dkimSelector = z.string().regex(/^[\w.-]+$/, "A selector has letters, digits, dots and dashes only");

const webhookSecret = z.string().regex(/^whsec_[A-Za-z0-9+/]{32,88}={0,2}$/, {
  error: 'Write "whsec_" and 24 to 64 random bytes in base64. Make one with: echo "whsec_$(openssl rand -base64 32)"',
});

/** One Standard Webhooks secret, or several while one replaces another. */
export const webhookSecretsSchema = z.union([webhookSecret, z.array(webhookSecret).min(1)]);

/** What every provider takes. */
export const common = {
  rate_limit: z.coerce.number().positive().optional().describe("Messages a second, across all workers."),
  concurrency: z.coerce.number().int().min(1).max(1000).optional().describe("Hand-offs at once, in each worker."),
  fallback: text.optional().describe("The provider that takes this one's messages while it is paused."),
};

export const remote = {
  ...common,
  timeout: durationSchema.optional().describe("How long to wait for each answer."),
};

export const httpApi = { base_url: baseUrl.optional(), ...remote };

export const emailDomain = {
  dkim_selector: dkimSelector.optional().describe("The selector that the service signs with, for doctor to look up."),
};
