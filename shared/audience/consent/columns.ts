import type { Channel } from "../../core/vocabulary.js";

export type OptOutCause = "unsubscribe" | "hard_bounce" | "complaint";

/** What a column's name says about consent. */
export interface ConsentColumn {
  /**
   * A yes opts out under `refusal` (Do Not Email), and a no under `permission` (Accepts Marketing). Under `status` and
   * `other`, only the values can tell.
   */
  kind: "refusal" | "permission" | "status" | "other";
  cause: OptOutCause;
  /** Empty for every channel. */
  channels: Channel[];
  /** The name may be about something else, as "Pension Opt Out" is. */
  isAmbiguous?: boolean;
  /** Only a yes counts, since "No Contact" may also head a number. */
  isFlag?: boolean;
}

/** Each is a list of whole words, or runs of words, in lower case and without accents. */
function words(pattern: string): RegExp {
  return new RegExp(`(?<= )(?:${pattern})(?= )`, "g");
}

const CHANNEL_WORDS: [Channel, RegExp][] = [
  ["email", words("e ?mails?|e?mailings?|e?mailable|mails?|newsletters?|courriels?|infolettres?|correos?|boletin")],
  ["sms", words("sms|texts?|texting|textos?|mobile|phone")],
  ["push", words("push")],
];
const MARKETING = words(
  "marketing|promos?|promotions?|promotional|offers|campaigns?|communications?|werbung|werbe|publicite|offres|" +
    "prospection|commerciale?s?|publicidad|ofertas|comunicaciones|comerciales",
);

const COMPLAINT = words(
  "complained|(?:spam|abuse) ?(?:complaints?|reports?|reported|beschwerden?)|(?:marked|reported) (?:\\w+ )?(?:as )?spam|" +
    "als spam \\w+|(?:comme|como) spam|(?:plainte|queja) (?:\\w+ )?spam",
);
const BOUNCE = words(
  "hard ?bounce[ds]?|(?<!emails )bounced?|bouncing|undeliverable|invalid email|email invalid|clean (?:time|campaign)|" +
    "unzustellbar|rebond|rebondi|rebote|rebotado",
);
const UNSUBSCRIBE = words(
  "un ?sub(?:bed|scribed?|scription)?|opt(?:ed)? ?outs?|(?:do not|dont) (?:allow )?(?:bulk |call or |call )?(?:e?mails?|contact|market|" +
    "solicit|send|text|sms|message)|dnc|(?:black|block|deny) ?list(?:ed|e)?|suppress(?:ed|ions?)|" +
    "(?:consent|einwilligung|consentement|consentimiento) (?:withdrawn|revoked|widerrufen|retire|retirado|revocado)|" +
    "(?:withdrew|withdrawn|revoked) (?:\\w+ )?consent|austragungs?|abgemeldet|abmelde|abmeldung|ausgetragen|abbestellt|werbe (?:sperre|verbot|widerspruch)|sperrliste|" +
    "nicht (?:kontaktieren|anschreiben)|desabonne(?:e|ment)?|desinscri(?:te?|ption)|ne pas (?:contacter|envoyer)|" +
    "liste noire|baja|desuscri\\w+|no (?:contactar|enviar)|lista negra",
);
/** These need a word for a channel or for marketing beside them. */
const STOPPED = words(
  "disabled|suspended|excluded?|declined?|blocked|stop|gesperrt|widerspruch|opposition|refus|bloqueado",
);
const MAYBE_STOPPED = words("cleaned|complaint|spam");
const MAYBE_LEFT = words("deaktiviert|gesperrt|quarantined|removed from list|dnd|do not disturb|no molestar");

const SUBSCRIBED = words("opt(?:ed)? ?in|subscribed?|e?mailable|contactable|marketable|abonniert|abonnee?|suscrit[oa]");
const CONSENTED = words(
  "consent(?:ed|s)?|einwilligung|eingewilligt|zustimmung|einverstandnis|consentement|consentimiento|" +
    "(?:ok|okay|permission|can|may) (?:to )?contact",
);
/** These need a word for a channel or for marketing beside them. */
const AGREED = words(
  "accept(?:s|ed)?|agreed?s?|allow(?:s|ed)?|permissions?|ok|okay|can|receives?|wants?|send|enabled|subscriptions?|" +
    "subscriber|sign ?up|join|erlaubt|erlaubnis|erhalten|akzeptiert|angemeldet|anmeldung|abo|abonnement|accepte|" +
    "autorisation|accord|recevoir|inscri(?:te?|ption)|acepta|acepto|permiso|autoriza|recibir|suscripcion",
);
/** With a word for marketing, these make a question that a form asks. */
const ASKED = words(
  "accepts?|agrees?|receives?|wants?|sign ?up|email me|erhalten|accepte|recevoir|acepta|acepto|recibir",
);
const TOPIC = words("newsletters?|marketing|mailing list|werbung|infolettre|boletin|publicidad");
const NOT = words("no|not|non|never|keine?|nicht|pas|sans|sin");
const NEGATED = / (?:no|not|non|never|kein|keine|nicht|pas(?: de)?|sans|sin) (?!of |de )(?=\S)/;

const STATUS = words("status|state|zustand|statut|etat|estado|estatus");
const DETAIL = words(
  "(?:at|on|am|le|el)(?= $)|date|time|timestamp|since|reason|source|mode|method|type|level|datum|seit|grund|" +
    "motif|raison|fecha|motivo",
);
const FILLER = words(
  "is|has|was|in|given|granted|obtained|provided|materials|have|been|to|from|of|for|by|the|all|any|global|globally|bulk|flag|hs|c|buyer|customer|contact|user|" +
    "member|lead|person|recipient|subscriber|subscriptions?|list|lists|address|messages?|gdpr|dsgvo|rgpd|current|" +
    "attributes|properties|fields|traits|preferences?|settings|hat|ist|von|vom|fur|zum|kontakt|empfanger|est|a|de|du|" +
    "des|la|les?|aux?|par|d|e|l|client|es|esta|dad[oa]|del|el|al|por|electronico|cliente|contacto|suscriptor|suscripcion",
);

/** A column with one of these words is about something else, whatever its other words and its values. */
const UNRELATED = words(
  "urls?|links?|href|token|hash|key|code|id|uuid|ip|page|footer|header|label|html|copy|instructions|deadline|rate|" +
    "count|total|score|opened|clicked|soft|double|previous|former|title|subject|track|tracking|transactional|direct mail|" +
    "(?:unsubscribe|opt ?out|opt ?in|consent) (?:text|message)|(?:can|show) unsubscribe",
);
/** So is one with these, unless it also names a channel of Dearly's, as "Do Not Call or Email" does. */
const OTHER_CHANNELS = words("calls?|fax|postal|post|whats ?app|cookies?");
/** And one with these, unless it plainly asks about messages, as "Opted out of email: Product news" does. */
const OTHER_SUBJECTS = words(
  "name|firstname|lastname|surname|vorname|nachname|nom|prenom|nombre|apellidos?|city|street|company|number|plan|" +
    "tier|products?|items?|orders?|payments?|invoices?|billing|shipping|shipment|cheque|booking|room|ticket|" +
    "bestell\\w*|zahlung\\w*|commande|paiement|pedido|pago|analytics|terms|privacy|photos?|parental",
);

/** Words that programs and German join to their neighbours, as in donotbulkemail and Newsletterabmeldung. */
const JOINED =
  /newsletters?|marketing|email(?:s|able|ings?)?|sms|status|datum|bulk|opt(?:ed)?(?:out|in\b)|unsubscribed?|consent\b|einwilligung|werbe|a[bn]meldung/g;

/** Reads a heading or a key. Gives nothing for one that cannot be about consent. */
export function consentColumn(name: string): ConsentColumn | undefined {
  const text = spaced(name);
  const has = (pattern: RegExp): boolean => text.search(pattern) >= 0;
  if (has(UNRELATED) || /^ (?:email|phone) $/.test(text)) return undefined;

  const channels = CHANNEL_WORDS.filter(([, pattern]) => has(pattern)).map(([channel]) => channel);
  const isAboutMessages = channels.length > 0 || has(MARKETING);
  if (has(OTHER_CHANNELS) && !channels.some((channel) => channel === "email" || !text.includes(" phone ")))
    return undefined;
  const asksAboutMessages =
    text.includes(" unsubscribed ") ||
    (isAboutMessages && [UNSUBSCRIBE, SUBSCRIBED, CONSENTED].some(has)) ||
    (has(AGREED) && [MARKETING, TOPIC].some(has));
  if (has(OTHER_SUBJECTS) && !asksAboutMessages) return undefined;

  /** Whether the name says no more than these words do. */
  const isOnly = (...patterns: RegExp[]): boolean =>
    [...patterns, ...CHANNEL_WORDS.map(([, pattern]) => pattern), MARKETING, STATUS, FILLER]
      .reduce((rest, pattern) => rest.replace(pattern, ""), text)
      .trim() === "";
  const column = (kind: ConsentColumn["kind"], more?: Partial<ConsentColumn>): ConsentColumn => ({
    kind,
    cause: "unsubscribe",
    channels,
    ...more,
  });

  for (const [cause, pattern] of REFUSALS) {
    if (!has(pattern)) continue;
    if (NEGATED.test(text.replace(pattern, "…"))) return column("permission", { isAmbiguous: true });
    const isClear =
      isOnly(pattern, DETAIL) ||
      isAboutMessages ||
      (/ (?:unsubscribed|hard bounced) /.test(text) && !name.includes("."));
    // A lone "baja" among other words is Spanish for low.
    if (isClear || !text.includes(" baja ")) return column("refusal", { cause, isAmbiguous: !isClear });
  }
  if (isAboutMessages && has(STOPPED) && isOnly(STOPPED, DETAIL)) return column("refusal", { isFlag: true });
  if (has(MAYBE_STOPPED) && isOnly(MAYBE_STOPPED)) return column("refusal", { isFlag: true, isAmbiguous: true });

  if (has(MAYBE_LEFT) && isOnly(MAYBE_LEFT, DETAIL)) return column("refusal", { isAmbiguous: true });

  const isPermission =
    (isAboutMessages && (has(SUBSCRIBED) || has(CONSENTED))) ||
    (has(ASKED) && (has(MARKETING) || has(TOPIC))) ||
    ((channels.length > 0 || has(TOPIC)) && has(AGREED) && isOnly(AGREED)) ||
    [SUBSCRIBED, CONSENTED, TOPIC].some((pattern) => has(pattern) && isOnly(pattern));
  if (NEGATED.test(text)) {
    const isBareNo = (isAboutMessages || text.endsWith(" contact ")) && isOnly(NOT);
    const isRefusal =
      isPermission || isBareNo || (isAboutMessages && has(AGREED)) || isOnly(SUBSCRIBED, CONSENTED, NOT);
    if (isRefusal) return column("refusal", { isFlag: true });
  }
  // When and how someone subscribed is often not on record.
  if (has(DETAIL)) return column("other");
  if (isPermission) return column("permission");
  const mayBePermission = has(SUBSCRIBED) || (has(AGREED) && has(TOPIC)) || /^ (?:sms|(?:is )?subscriber) $/.test(text);
  if (mayBePermission) return column("permission", { isAmbiguous: true });
  return column(has(STATUS) && isOnly() ? "status" : "other");
}

const REFUSALS: [OptOutCause, RegExp][] = [
  ["unsubscribe", UNSUBSCRIBE],
  ["complaint", COMPLAINT],
  ["hard_bounce", BOUNCE],
];

/** " has opted out of email " for HasOptedOutOfEmail. */
function spaced(name: string): string {
  const plain = name
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}|['’]/gu, "")
    .replace(/[^\p{L}]+/gu, " ")
    .replace(/\be mail/g, "email")
    .replace(/\bdonot/g, "do not ")
    .replace(JOINED, " $& ");
  return ` ${plain.trim().replace(/ +/g, " ")} `;
}
