import { channelsOf } from "../../channels/settings.js";
import type { Project } from "../../config/project.js";
import { messageOf } from "../../core/errors.js";
import type { EmailMessage } from "../../core/messages.js";
import type { Dearly } from "./open.js";
import { openProvider } from "./providers.js";
import { isOutbox } from "./routes.js";

/** An email from Dearly itself to those who run it. */
export interface DirectMail {
  /** Letters, digits and dashes. The same on each try. */
  id: string;
  from: string;
  to: string;
  subject: string;
  text: string;
}

/** The providers that really send email, with the default one first. */
export function mailersOf(project: Project): string[] {
  const able = Object.entries(project.providers)
    .filter(
      ([name, settings]) =>
        !isOutbox(project, name) && channelsOf(settings, project.plugins.providers).includes("email"),
    )
    .map(([name]) => name);
  const isDefault = (name: string): number => Number(name === project.defaultProviders.email);
  return able.sort((a, b) => isDefault(b) - isDefault(a));
}

/**
 * Hands an email to the first provider that takes it, and gives the last refusal if none does. It stays out of the
 * ledger, whose queue may be stalled, and whose messages any teammate can read.
 */
export async function mailDirectly(
  dearly: Dearly,
  { id, from, to, subject, text }: DirectMail,
): Promise<string | undefined> {
  // RFC 3834, so that no one's out-of-office answers it.
  const headers = { "Auto-Submitted": "auto-generated" };
  const sender = { name: "Dearly", address: from };
  const message: EmailMessage = {
    channel: "email",
    from: sender,
    replyTo: [],
    cc: [],
    bcc: [],
    subject,
    headers,
    text,
  };
  let refusal = "No provider sends email";
  for (const name of mailersOf(dearly.project)) {
    try {
      const provider = await openProvider(dearly, name);
      const result = await provider
        .send({ deliveryId: id, messageId: id, to, message }, () => Promise.resolve(true))
        .finally(() => provider.close());
      if (result.outcome === "sent") return undefined;
      refusal = "reply" in result ? result.reply : result.outcome;
    } catch (error) {
      refusal = messageOf(error);
    }
  }
  return refusal;
}
