import type { Message } from "../core/messages.js";
import { typeOf, type ProviderSettings } from "./settings.js";

/** Stands for a plugin's own choice of number. */
const DEFAULT_SENDER = "default";

/** Whom a message is from, in one spelling. Only email and SMS have a sender. */
export function senderOf(settings: ProviderSettings | undefined, message: Message): string | undefined {
  if (message.channel === "email") return message.from.address.toLowerCase();
  return message.channel === "sms" ? smsSender(settings, message.sender) : undefined;
}

/** The number or name that a text asks for, or else the provider's own. */
export function smsSender(settings: ProviderSettings | undefined, asked: string | undefined): string {
  const sender = asked ?? (settings && typeOf(settings)?.defaultSender?.(settings)) ?? DEFAULT_SENDER;
  return sender.startsWith("+") ? `+${sender.replace(/\D/g, "")}` : sender;
}
