import type { ProviderEvent } from "../core/vocabulary.js";

/** What a provider reports about a message after it has taken it. */
export interface Feedback {
  /** The provider's name for this report, by which a repeat is known. */
  id?: string;
  deliveryId?: string;
  providerMessageId?: string;
  /** Whom it is about. By default, the delivery's own recipient. */
  address?: string;
  /** Without it, the report only shows that the provider has the message. */
  news?: ProviderEvent;
  /** Why the address should get no more messages. */
  suppress?: "hard_bounce" | "complaint" | "opted_out";
  /** They left the list on the provider's own page, and should get no more marketing email. */
  unsubscribed?: boolean;
  detail?: string;
  /** The message never left, for a reason that the provider's other messages, or one sender's, would meet too. */
  fault?: { scope: "provider"; provider: string } | { scope: "sender"; provider: string; sender: string };
}

/** A text message that asks for no more, or for them to start again. */
export interface OptChange {
  id: string;
  address: string;
  optedIn: boolean;
  /** The word that was sent. */
  keyword: string;
}
