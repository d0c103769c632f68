/** What other platforms' names for common things are here. Names are matched in snake case. */
const EQUIVALENTS: [name: RegExp, liquid: string][] = [
  [/^(?:f_?name|first_?name)$/, "{{ customer.first_name }}"],
  [/^(?:l_?name|last_?name)$/, "{{ customer.last_name }}"],
  [/^e_?mail(?:_?addr(?:ess)?)?$/, "{{ customer.email }}"],
  [/^(?:user_id|external_id|uniqid)$/, "{{ customer.id }}"],
  [/^(?:update_profile|profile_center_url)$|preference/, "{% manage_subscription_preferences_url %}"],
  [/(?:^|_)unsub/, "{% unsubscribe_url %}"],
  [/^(?:archive(?:_link_short)?|view_email_url|web_?(?:copy|version|view)(?:_link)?)$/, "{% view_in_browser_url %}"],
  [/^current_year$/, '{{ "now" | date: "%Y" }}'],
  [/^(?:mc_)?subject$/, "{{ message.subject }}"],
];

export function snakeCase(name: string): string {
  return name
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, "$1_$2")
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, "_")
    .replace(/^_|_$/g, "");
}

/** The Liquid that prints what another platform's name does. A name that is not known is taken for an attribute. */
export function liquidFor(name: string): string {
  const key = snakeCase(name.replace(/^(?:recipient|subscriber|contact|customer|user|person)\./i, ""));
  return EQUIVALENTS.find(([pattern]) => pattern.test(key))?.[1] ?? `{{ customer.${key} }}`;
}

/** The same without its braces, for use inside a tag. */
export function keyFor(name: string): string {
  return /^\{\{ (\S+) \}\}$/.exec(liquidFor(name))?.[1] ?? `customer.${snakeCase(name)}`;
}

/** One kind of tag of another platform. */
export interface ForeignTag {
  platform: string;
  pattern: RegExp;
  /** What to write here, from the pattern's groups. Nothing for a tag that only ends another. */
  advice(...groups: string[]): string | undefined;
  /** What the message calls it, when all of its kind have one cause. */
  shown?: string;
}

const MAX_SHOWN = 60;

export function explain(tag: ForeignTag, match: RegExpMatchArray): { shown: string; hint: string | undefined } {
  const written = match[0].replace(/\s+/g, " ");
  const shown = tag.shown ?? (written.length > MAX_SHOWN ? `${written.slice(0, MAX_SHOWN)}...` : written);
  return { shown, hint: tag.advice(...match.slice(1).map((group: string | undefined) => group ?? "")) };
}
