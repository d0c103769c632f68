import { DearlyError } from "../../core/errors.js";
import { MAX_DEPTH } from "../../core/json-file.js";
import { closestName } from "../../core/suggest.js";
import { consentColumn } from "../consent/columns.js";
import type { Reading } from "./types.js";

/** Where one column's values go. */
export interface Column {
  index: number;
  heading: string;
  /** Such as "first_name", "address.city" or "trigger.order_id". */
  key: string;
  /** Set by a suffix on the heading. Other cells are interpreted. */
  type?: (typeof TYPES)[number];
  /** `--map` gave it its key. */
  isMapped?: boolean;
  /** It is read as any other cell, and never as consent. */
  isNotConsent?: boolean;
  /** The same cells are read under a second key, which is the one that Dearly itself goes by. */
  isCopy?: boolean;
  /** Its heading is another word for its key, such as Language for `locale`, and keeps a key of its own too. */
  isGuessed?: boolean;
}

const TYPES = ["text", "json", "boolean"] as const;
export const TYPE_SUFFIX = /:(text|json|boolean|attribute)$/;

/** Columns that Dearly adds to files that it writes, and leaves out when it reads them back. */
export const NOTE_PREFIX = "dearly_";

/** Headings that give a key its value and keep their own, since templates may print the column by that. */
const LOOSER_SPELLINGS: Partial<Record<string, string>> = {
  email: "email1 primaryemailaddress personalemail homeemail businessemail direcciondecorreoelectronico",
  phone: "sms smsphone smsphonenumber phone1value primaryphone",
  first_name: "givenname forename fname",
  last_name: "familyname lname",
  timezone:
    "tz timezonename timezoneid timezonesidkey ianatimezone iptimezone preferredtimezone usertimezone zeitzone fuseauhoraire zonahoraria",
  locale:
    "language lang languagecode preferredlanguage languagepreference preferredlocale localecode userlocale userlanguage " +
    "customerlocale customerlanguage contactlanguage emaillanguage primarylanguage hslanguage languagelocalekey " +
    "sprache bevorzugtesprache korrespondenzsprache langue languepreferee idioma idiomapreferido lingua taal",
};

/** Other headings for the keys that Dearly itself reads, best first, in lower case with only letters and digits. */
const SPELLINGS = Object.entries({
  id: "id customerid userid externalid personid",
  email:
    "email emailaddress emailaddr emailid primaryemail customeremail contactemail useremail recipientemail workemail " +
    "email1value mail mailaddress emailadresse mailadresse emailadres adresseemail adressemail courriel correo " +
    "correoelectronico epost メールアドレス 邮箱 电子邮件 이메일",
  phone:
    "mobile mobilephone mobilenumber mobilephonenumber mobileno cell cellphone cellnumber cellphonenumber smsnumber " +
    "phone phonenumber phoneno telephone telephonenumber tel msisdn handy handynummer mobil mobilnummer telefon " +
    "telefonnummer portable movil celular telefono telefone 電話番号 手机号 전화번호",
  first_name: "firstname",
  last_name: "lastname",
  timezone: "timezone",
  locale: "locale",
}).map(([key, written]) => {
  const spellings = `${written} ${LOOSER_SPELLINGS[key] ?? ""}`.trim().split(" ").map(squash);
  return { key, spellings, renamed: written.split(" ").length };
});

/** Only the letters and digits of a text, in lower case and without accents. */
export function squash(text: string): string {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** The key that Dearly reads which a heading may stand for: "email" for "E-mail Address". */
export function knownKey(heading: string): string | undefined {
  const squashed = squash(heading);
  return SPELLINGS.find(({ spellings }) => spellings.includes(squashed))?.key;
}

/** "First Name", "FIRST-NAME" and "firstName" are all first_name. A point between two words nests. */
export function headingKey(heading: string): string {
  return heading
    .normalize("NFKC")
    .split(/(?<=\S)\.(?=\S)/)
    .map((part) =>
      part
        .replace(/(\p{Ll})(\p{Lu})/gu, "$1_$2")
        .toLowerCase()
        .replace(/['’]/g, "")
        .split(/[^\p{L}\p{M}\p{N}]+/u)
        .filter(Boolean)
        .join("_"),
    )
    .filter(Boolean)
    .join(".")
    .replace(/^customer\./, "");
}

/** What `map` says of a heading, in whatever case and spacing it was typed. */
export function mappedKey(heading: string, map: Reading["options"]["map"] = {}): string | undefined {
  const entries = Object.entries(map);
  const exact = entries.find(([from]) => from === heading);
  return (exact ?? entries.find(([from]) => squash(from) !== "" && squash(from) === squash(heading)))?.[1].trim();
}

/** A mistyped `map` would otherwise do nothing, in silence. */
export function assertMapApplies(headings: readonly string[], { label, options }: Reading): void {
  for (const [from, to] of Object.entries(options.map ?? {})) {
    if (headings.some((heading) => mappedKey(heading, { [from]: to }) !== undefined)) continue;
    const meant = closestName(from, headings);
    const help = meant ? `Did you mean "${meant}"?` : `Write --map "HEADING=key" with one of: ${headings.join(", ")}.`;
    throw new DearlyError("invalid_input", `${label} has no column "${from}" to map. ${help}`);
  }
}

interface PlanOptions {
  /** Spells the key of a heading that is neither mapped nor known. */
  toKey?: (heading: string) => string;
  /** The columns whose cells show that they do not hold what their heading suggests. */
  unfit?: ReadonlySet<number>;
  /** For rows that are not people, where "Mobile" is no other word for phone. */
  keepsNames?: boolean;
}

/** Gives each heading a key of its own. */
export function planColumns(
  headings: readonly string[],
  reading: Reading,
  { toKey = headingKey, unfit, keepsNames }: PlanOptions = {},
): Column[] {
  const chosen: Column[] = [];
  const derived: Column[] = [];
  const copies: Column[] = [];
  headings.forEach((heading, index) => {
    const mapped = mappedKey(heading, reading.options.map);
    const written = mapped ?? (TYPE_SUFFIX.test(heading) ? heading : undefined);
    const own = { index, heading, key: toKey(heading) };
    if (written === undefined) return void derived.push(own);
    if (written === "-") return;
    const column = { ...own, ...readTypedKey(written, own.key), isMapped: mapped !== undefined };
    chosen.push(column);
    // Saying that a column is consent does not take it from the templates that read it.
    const isConsent = ["refusal", "permission"].includes(consentColumn(column.key)?.kind ?? "");
    if (isConsent && column.isMapped && column.key !== own.key) copies.push({ ...own, isCopy: true });
  });

  for (const { key, spellings, renamed } of keepsNames ? [] : SPELLINGS) {
    if (chosen.some((column) => column.key === key)) continue;
    const rank = (column: Column): number => (unfit?.has(column.index) ? -1 : spellings.indexOf(squash(column.key)));
    const [best, ...others] = derived.filter((column) => rank(column) >= 0).sort((a, b) => rank(a) - rank(b));
    const found = others.find((column) => column.key === key && best?.key !== key) ?? best;
    if (!found) continue;
    // An empty column under the very name gives way.
    for (const other of derived) if (other.key === key && unfit?.has(other.index)) other.key = `${key}_2`;
    if (key === "phone" && best && found !== best) {
      reading.warn(`Texts go to "${found.heading}". To use "${best.heading}", add --map "${best.heading}=phone".`);
    }
    // A template may well print customer.customer_id, so that column keeps its own key too.
    if (key === "id" && found.key !== key) chosen.push({ ...found, key });
    else if (rank(found) >= renamed) chosen.push({ ...found, key, isGuessed: true });
    else found.key = key;
  }

  const wanted = [...chosen, ...derived.filter(({ key }) => key !== "" && !key.startsWith(NOTE_PREFIX))];
  const isFree = ({ key }: Column): boolean =>
    key !== "" && !knownKey(key) && !wanted.some((other) => other.key === key);
  const columns = withDistinctKeys([...wanted, ...copies.filter(isFree)], reading);
  // Of the keys of one column, the last is the one that is shown for its heading.
  const place = ({ isCopy, isGuessed }: Column): number => (isGuessed ? 1 : isCopy ? -1 : 0);
  return columns.sort((a, b) => a.index - b.index || place(a) - place(b));
}

/** Finds the column that a key came from. */
export function columnFinder(columns: readonly Column[]): (key: string) => Column | undefined {
  const byKey = new Map(columns.map((column) => [column.key, column]));
  return (key) => byKey.get(key);
}

function readTypedKey(written: string, ownKey: string): Pick<Column, "key" | "type" | "isNotConsent"> {
  const suffix = TYPE_SUFFIX.exec(written)?.[1];
  const key = written.replace(TYPE_SUFFIX, "").replace(/^customer\./, "");
  return { key: key || ownKey, type: TYPES.find((type) => type === suffix), isNotConsent: suffix === "attribute" };
}

/** "a" and "a.b" for "a.b.c". */
export function ancestorsOf(key: string): string[] {
  const path = key.split(".", MAX_DEPTH);
  return path.slice(1).map((_, depth) => path.slice(0, depth + 1).join("."));
}

/** No column may overwrite another, nor be both a value and the parent of one. */
function withDistinctKeys(columns: Column[], reading: Reading): Column[] {
  const values = new Set<string>();
  const parents = new Set<string>();
  return columns.map((column) => {
    const path = column.key.split(".");
    const ancestors = ancestorsOf(column.key);
    const canNest =
      path.length < MAX_DEPTH && !path.includes("__proto__") && !ancestors.some((ancestor) => values.has(ancestor));
    const stem = canNest ? column.key : headingKey(path.join(" "));
    let key = stem;
    for (let copy = 2; values.has(key) || parents.has(key); copy++) key = `${stem}_${copy}`;

    values.add(key);
    if (canNest) for (const ancestor of ancestors) parents.add(ancestor);
    if (key !== column.key) reading.warn(`Column "${column.heading}" is read as ${key}, since ${column.key} is taken.`);
    return { ...column, key };
  });
}
