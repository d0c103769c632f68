// Many servers and gateways give every refusal the same code, so only their words say whom it is about.

const RECIPIENT = String.raw`(?:user|mailbox|recipient|(?:phone |mobile |destination )?number|subscriber)`;

const NO_SUCH_RECIPIENT = new RegExp(
  [
    String.raw`\bno (?:such (?:local )?(?:${RECIPIENT}|address|account|person)|mailbox)\b`,
    String.raw`\b(?:unknown|invalid|non-?existent) (?:local[ -]part|${RECIPIENT})\b`,
    String.raw`\b${RECIPIENT}(?: \S+@\S+)? (?:is |was )?(?:unknown|not (?:found|known)|does(?: not|n't) exist)\b`,
    String.raw`\baccount (?:that you tried to reach )?does(?: not|n't) exist\b`,
    String.raw`\buser doesn't have an? \S+ account\b`,
  ].join("|"),
  "i",
);

const RECIPIENT_UNAVAILABLE = new RegExp(
  [
    String.raw`\b(?:mailbox|inbox|user|subscriber)\b.{0,30}\b(?:full|over ?quota|unavailable|disabled|inactive)\b`,
    String.raw`\b(?:unroute?able|bad destination|landline|not a (?:valid )?mobile)\b`,
  ].join("|"),
  "i",
);

const BAD_SENDER =
  /\bsender(?: address)? (?:is )?(?:rejected|not (?:verified|allowed|authori[sz]ed))|\bsender (?:verif\w+ failed|identity)|\bfrom address\b|\bsend ?as ?denied|\bsend as this sender/i;

const ADDRESS = /[^\s<>()[\]"',;:=@]+@[^\s<>()[\]"',;:]*[^\s<>()[\]"',;:.]/g;

export function saysNoSuchRecipient(reply: string): boolean {
  return NO_SUCH_RECIPIENT.test(reply);
}

/** Whether it is about one mailbox or number, which may be dead or only full. */
export function blamesRecipient(reply: string): boolean {
  return saysNoSuchRecipient(reply) || RECIPIENT_UNAVAILABLE.test(reply);
}

export function blamesSender(reply: string): boolean {
  return BAD_SENDER.test(reply);
}

/** SES lists the addresses that it has not verified, which in its sandbox may be recipients. */
export function namesOnlySender(reply: string, senders: readonly string[], recipients: readonly string[]): boolean {
  const named = addressesIn(reply);
  const isNamed = (address: string): boolean => named.includes(address.toLowerCase());
  return senders.some(isNamed) && !recipients.some(isNamed);
}

/** The email addresses that a reply quotes, in lower case. */
export function addressesIn(reply: string): string[] {
  return reply.toLowerCase().match(ADDRESS) ?? [];
}

/** A reply that can be shown for all of a sender's messages, and kept after its recipient is erased. */
export function withoutRecipient(reply: string, { to, sender }: { to: string; sender?: string }): string {
  const masked = reply.replace(ADDRESS, (address) => (address.toLowerCase() === sender ? address : "RECIPIENT"));
  return to.startsWith("+") ? masked.replace(new RegExp(`\\+?${to.replace(/\D/g, "")}`, "g"), "RECIPIENT") : masked;
}

/** What is left of a refusal without the ids, times and addresses that differ from one message to the next. */
export function gistOf(reply: string): string {
  // The codes at its start are the only digits that count.
  const [codes = ""] = /^[\d. -]*/.exec(reply) ?? [];
  return codes + reply.slice(codes.length).replace(/\S*[\d@]\S*/g, "");
}
