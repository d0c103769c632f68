import { squash } from "../files/headings.js";

/** What values mean, in English, German, French and Spanish. Case, accents, spaces and punctuation do not count. */
const PHRASES = {
  blank: "null, nil, nan, na, undefined, 0000-00-00, 0000-00-00 00:00:00",
  yes: "true, t, yes, y, x, on, checked, wahr, ja, j, vrai, oui, o, verdadero, sí, s",
  no:
    "false, f, no, n, off, unchecked, none, never, no thanks, no thank you, falsch, nein, nein danke, faux, non, " +
    "non merci, falso, no gracias",
  subscribed:
    "subscribed, resubscribed, allow, opted in, opt in, single opt in, confirmed opt in, double opt in, marketing contact, " +
    "not unsubscribed, not opted out, not bounced, no bounce, not suppressed, abonniert, eingewilligt, abonné, abonnée, " +
    "suscrito, suscrita, suscripto",
  active: "active, enabled, cold, aktiv, aktiviert, angemeldet, actif, inscrit, inscrite, activo, activa, alta",
  agreed:
    "ok, send, confirmed, granted, given, accepted, agreed, allowed, consented, express, explicit, implied, valid, " +
    "delivered, bestätigt, erteilt, zugestimmt, confirmé, accepté, confirmado, aceptado",
  unsubscribed:
    "unsubscribed, unsubscribe, unsub, unsubbed, unsubscribed from all, globally unsubscribed, opted out, opt out, " +
    "blocklisted, blacklisted, denylisted, do not email, do not mail, do not contact, do not market, user suppressed, " +
    "abgemeldet, ausgetragen, abbestellt, werbesperre, nicht kontaktieren, désabonné, désabonnée, désinscrit, " +
    "désinscrite, blacklisté, ne pas contacter, dado de baja, dada de baja, desuscrito, desuscrita, desuscripto, " +
    "no contactar",
  not_subscribed:
    "not subscribed, never subscribed, non subscribed, not opted in, no consent, no permission, no permissions set, " +
    "non marketing contact, nicht abonniert, keine einwilligung, non abonné, non abonnée, no suscrito, no suscrita, " +
    "sin consentimiento",
  hard_bounce: "hard bounce, hard bounced, email bounced, bounced email, rebond définitif, rebote duro",
  spam_complaint: "spam complaint, spam report, marked as spam, reported spam, reported as spam, spambeschwerde",
  soft_bounce: "soft, soft bounce, soft bounced, transient, temporary",
  bounced: "bounced, cleaned, undeliverable, bereinigt, unzustellbar, nettoyé, nettoyée, rebondi, rebotado, limpiado",
  complained: "complained, beschwert",
  blocked: "suppressed, blocklist, blacklist, sperrliste, liste noire, lista negra",
  // These are as often about something else, so they count only in a column that is about consent.
  maybe_bounced: "bounce, bouncing, rebond, rebote",
  maybe_complained: "complaint, spam, junk, abuse, beschwerde, plainte, queja",
  cancelled:
    "cancelled, canceled, withdrawn, revoked, gekündigt, widerrufen, storniert, annulé, annulée, résilié, résiliée, " +
    "cancelado, cancelada, baja, de baja",
  inactive: "inactive, deactivated, inaktiv, deaktiviert, inactif, désactivé, inactivo, inactiva",
  unconfirmed:
    "do not send, do not allow, " +
    "pending, unconfirmed, not confirmed, awaiting confirmation, transactional, disabled, archived, deleted, removed, " +
    "blocked, held, denied, declined, refused, rejected, redacted, invalid, unbestätigt, ausstehend, gesperrt, " +
    "abgelehnt, en attente, refusé, bloqué, pendiente, rechazado, bloqueado",
  unknown: "unknown, maybe, not specified, not set, unbekannt, inconnu, desconocido",
} as const;

/** A `figure` is a date, or a number other than 0 and 1. A `link` is a URL or an address. */
export type Sense = keyof typeof PHRASES | "figure" | "link" | "other";

const SENSES = new Map(
  Object.entries(PHRASES).flatMap(([sense, phrases]) =>
    phrases.split(", ").map((phrase) => [squash(phrase), sense as Sense] as const),
  ),
);

const MOST_REMEMBERED = 5000;
const LONGEST_PHRASE = 40;
const remembered = new Map<string, Sense>();

export function senseOf(value: unknown): Sense {
  if (value === null || value === undefined) return "blank";
  if (typeof value === "boolean") return value ? "yes" : "no";
  const text = String(value);
  if (text.length > LONGEST_PHRASE) return senseOfText(text);
  let sense = remembered.get(text);
  if (sense === undefined) {
    if (remembered.size === MOST_REMEMBERED) remembered.clear();
    remembered.set(text, (sense = senseOfText(text)));
  }
  return sense;
}

function senseOfText(written: string): Sense {
  const text = written.trim();
  if (/^(?:[-–—]*|\[\s*\]|\{\s*\})$/.test(text)) return "blank";
  if (/^0(?:[.,]0+)?$/.test(text)) return "no";
  // Access and Visual Basic write true as -1.
  if (/^(?:-?1(?:[.,]0+)?|[✓✔☑✅]\uFE0F?)$/u.test(text)) return "yes";
  if (/^[1-9]/.test(text)) return text.includes("@") ? "link" : "figure";
  if (/^(?:https?:|mailto:|www\.|\/)|^\S+@\S+$/.test(text)) return "link";
  // A list of suppressions, written as JSON in one cell.
  if (/^[[{].*hard.?bounce/i.test(text)) return "hard_bounce";
  if (/^[[{].*spam.?complaint/i.test(text)) return "spam_complaint";
  const known = text.length <= LONGEST_PHRASE ? SENSES.get(squash(text)) : undefined;
  if (known) return known;
  // A form's answer, such as "No, I would rather not".
  const answer = /^(\p{L}{2,3}) ?[,!]/u.exec(text)?.[1];
  const short = answer && SENSES.get(squash(answer));
  if (short === "yes" || short === "no") return short;
  return text.startsWith("0") ? "figure" : "other";
}

const TELLING = [
  "subscribed",
  "unsubscribed",
  "not_subscribed",
  "hard_bounce",
  "spam_complaint",
  "bounced",
  "complained",
  "blocked",
] as const;

/** Finds, in a file's text in lower case, every value that speaks of consent under any heading, and little else. */
export const TELLING_TEXT = new RegExp(
  TELLING.flatMap((sense) => PHRASES[sense].split(", "))
    .filter((phrase, _, all) => !all.some((part) => part !== phrase && phrase.includes(part)))
    .map((phrase) => phrase.replaceAll(" ", "[ _-]?").replace(/\P{ASCII}/gu, ".{1,2}"))
    .join("|"),
);
