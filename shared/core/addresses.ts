import { domainToASCII, domainToUnicode } from "node:url";

// The limits of RFC 5321.
const MAX_ADDRESS_LENGTH = 254;
const MAX_LOCAL_LENGTH = 64;

// Quoted local parts are left out: mailbox providers do not issue them, and they can smuggle commas into a header.
const ASCII_LOCAL_PART = /^[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*$/;
const NON_ASCII_LETTERS = /(?!\p{ASCII})[\p{L}\p{M}\p{N}]/gu;
const DOMAIN = /^(?:[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?\.)+[a-z][a-z\d-]{0,61}[a-z\d]$/;
const MAY_HAVE_OTHER_SPELLINGS = /\P{ASCII}|xn--/u;
const INTERNATIONAL_DOMAIN = /^[\p{L}\p{M}\p{N}.-]+$/u;

/**
 * One bare email address, trimmed and with its domain in lower case, or undefined if the text is anything else.
 * The part before the `@` keeps its case, which only the receiving server may ignore.
 */
export function normalizeEmail(text: string): string | undefined {
  const address = text.trim();
  const at = address.indexOf("@");
  if (at < 1 || at > MAX_LOCAL_LENGTH || address.length > MAX_ADDRESS_LENGTH) return undefined;

  const local = address.slice(0, at);
  const domain = address.slice(at + 1);
  const lowerDomain = domain.toLowerCase();
  if (!isLocalPart(local) || !isDomain(lowerDomain)) return undefined;
  return lowerDomain === domain ? address : `${local}@${lowerDomain}`;
}

/**
 * The one form in which addresses are compared: lower case, composed, and with an international domain in Unicode.
 * SQL never folds an address, since its `lower` depends on the database's locale.
 */
export function addressKey(address: string): string {
  const lower = address.trim().toLowerCase();
  if (!MAY_HAVE_OTHER_SPELLINGS.test(lower)) return lower;
  const domainStart = lower.lastIndexOf("@") + 1;
  const domain = domainStart > 0 && domainToUnicode(lower.slice(domainStart));
  return (domain ? lower.slice(0, domainStart) + domain : lower).normalize("NFC");
}

/** The lower-case texts that have this address's key, for finding it where it was kept as written, or as a digest. */
export function spellingsOf(address: string): string[] {
  const lower = address.trim().toLowerCase();
  if (!MAY_HAVE_OTHER_SPELLINGS.test(lower)) return [lower];
  const key = addressKey(address);
  const domainStart = key.lastIndexOf("@") + 1;
  const [local, domain] = [key.slice(0, domainStart), key.slice(domainStart)];
  const ascii = domainStart > 0 && MAY_HAVE_OTHER_SPELLINGS.test(domain) && domainToASCII(domain);
  const domains = [domain, domain.normalize("NFD"), ascii || domain];
  const all = [local, local.normalize("NFD")].flatMap((start) => domains.map((end) => start + end));
  return [...new Set([...all, lower])];
}

function isLocalPart(local: string): boolean {
  return ASCII_LOCAL_PART.test(local) || ASCII_LOCAL_PART.test(local.replace(NON_ASCII_LETTERS, "x"));
}

function isDomain(domain: string): boolean {
  if (DOMAIN.test(domain) || domain === "localhost") return true;
  return INTERNATIONAL_DOMAIN.test(domain) && DOMAIN.test(domainToASCII(domain));
}

/** Whether the text is a phone number in international form, such as +14155550123. */
export function isE164(text: string): boolean {
  return /^\+[1-9]\d{6,14}$/.test(text);
}
