import { isAttributes } from "../../core/json-file.js";
import type { Attributes } from "../../core/vocabulary.js";
import { type ConsentColumn, consentColumn, type OptOutCause } from "./columns.js";
import { CONSENT_NOTE, consentNoteOf, type OptOut } from "./note.js";
import { type Sense, senseOf } from "./senses.js";

// The one rule by which files, lists, imports and identify calls opt someone out.

/** A column, with what is known of it beyond its name. */
export interface KnownColumn extends ConsentColumn {
  /** `--map` said what it is. */
  isMapped?: boolean;
  /** The senses of all its values. */
  seen?: ReadonlySet<Sense>;
}

export interface Verdict {
  cause: OptOutCause;
  /** It holds back marketing and nothing else, and calls for a warning. */
  isAmbiguous: boolean;
}

/** The key that a profile does not keep, since its unsubscribes are the truth. */
export const UNSUBSCRIBED = "unsubscribed";

const CAUSES: Partial<Record<Sense, OptOutCause>> = {
  hard_bounce: "hard_bounce",
  bounced: "hard_bounce",
  maybe_bounced: "hard_bounce",
  spam_complaint: "complaint",
  complained: "complaint",
  maybe_complained: "complaint",
};

const CLEAR: readonly Sense[] = ["unsubscribed", "hard_bounce", "spam_complaint"];
const LIKELY: readonly Sense[] = ["not_subscribed", "bounced", "complained", "blocked"];
const POSSIBLE: readonly Sense[] = ["maybe_bounced", "maybe_complained", "cancelled", "inactive", "unconfirmed"];
const REFUSING: readonly Sense[] = ["no", "unknown", ...CLEAR, ...LIKELY, ...POSSIBLE];
const AGREEING: readonly Sense[] = ["yes", "subscribed", "active", "agreed"];
const NO_FAULT: readonly Sense[] = ["active", "agreed", "unknown", "soft_bounce"];
const AMBIGUOUS: Verdict = { cause: "unsubscribe", isAmbiguous: true };

/** Whether a value opts its person out. */
export function verdictOn(key: string, column: KnownColumn, sense: Sense): Verdict | undefined {
  const saw = (...senses: Sense[]): boolean => senses.some((one) => one === sense || column.seen?.has(one));
  const sure: Verdict = column.isAmbiguous ? AMBIGUOUS : { cause: CAUSES[sense] ?? column.cause, isAmbiguous: false };

  if (column.kind === "refusal") {
    if (!refuses(key, column, sense)) return undefined;
    // "Spam" is also a reason that people give for leaving.
    return sense === "maybe_complained" && key !== UNSUBSCRIBED && !column.isAmbiguous
      ? { ...sure, cause: column.cause }
      : sure;
  }
  if (column.kind === "permission") {
    if (REFUSING.includes(sense)) return sure;
    if (sense !== "other" && sense !== "blank") return undefined;
    if (column.isMapped) return sure;
    // In a column of ticks, an empty cell is the only way to say no.
    return saw(...AGREEING) && (sense === "other" || !saw(...REFUSING)) ? AMBIGUOUS : undefined;
  }

  if (CLEAR.includes(sense)) return sure;
  if (!LIKELY.includes(sense) && !POSSIBLE.includes(sense)) return undefined;
  const isStatus = column.kind === "status";
  const isOfList = saw("subscribed", ...CLEAR) || (saw("bounced") && saw("complained"));
  if (LIKELY.includes(sense)) return isOfList || (isStatus && !saw("other")) ? sure : AMBIGUOUS;
  if (!isStatus) return isOfList && !saw("other") ? sure : undefined;
  if (isOfList || (saw(...LIKELY) && !saw("other"))) return sure;
  // Orders are cancelled too, but beside ones that are pending, confirmed or shipped.
  const isOfOrders = saw("other", "agreed") || (saw("unconfirmed") && !saw("active"));
  return isOfOrders || sense === "inactive" || sense === "unconfirmed" ? undefined : AMBIGUOUS;
}

/** Under a heading such as Opted Out, anything but a clear no does. */
function refuses(key: string, { cause, isFlag, isMapped }: KnownColumn, sense: Sense): boolean {
  if (isFlag && !isMapped) return sense === "yes";
  if (sense === "blank" || sense === "no" || sense === "subscribed") return false;
  // Under Unsubscribe, a link is for the message. Under Unsubscribed, an address is what a spreadsheet's look-up found.
  if (sense === "link") return /(?:unsubscrib|opt|bounc|list|suppress)ed/i.test(key);
  if (cause !== "unsubscribe") return !NO_FAULT.includes(sense);
  // An opt-out can be active or confirmed too. These are a no where the column is a person's status.
  return !((sense === "active" && (isMapped || key === UNSUBSCRIBED)) || (sense === "agreed" && isMapped));
}

/** A verdict on each channel that its column is about. Bounces and complaints are email's, unless it names another. */
export function optOutsFor(key: string, { channels }: ConsentColumn, { cause }: Verdict): OptOut[] {
  if (channels.length > 0) return channels.map((channel) => ({ key, cause, channel }));
  if (cause === "unsubscribe") return [{ key, cause }];
  const suppression: OptOut = { key, cause, channel: "email" };
  // Whatever made `unsubscribed` true, it stops marketing on every channel.
  return key === UNSUBSCRIBED ? [suppression, { key, cause: "unsubscribe" }] : [suppression];
}

/** The opt-outs that a row or a profile states clearly, with those of its note. */
export function optOutsOf(row: Attributes): OptOut[] {
  const note = consentNoteOf(row);
  const optOuts = note?.add ?? [];
  visitValues(row, namedColumn, (key, column, sense) => {
    const verdict = verdictOn(key, column, sense);
    if (verdict && !verdict.isAmbiguous && !note?.ignore.includes(key))
      optOuts.push(...optOutsFor(key, column, verdict));
  });
  return optOuts;
}

/** The keys whose values clearly say that their person takes marketing. */
export function optInsOf(row: Attributes): string[] {
  const keys: string[] = [];
  visitValues(row, namedColumn, (key, column, sense) => {
    const { kind } = column;
    const agrees =
      kind === "refusal"
        ? !refuses(key, column, sense)
        : kind === "permission"
          ? AGREEING.includes(sense) || sense === "figure"
          : sense === "subscribed" || (kind === "status" && sense === "active");
    if (agrees) keys.push(key);
  });
  return keys;
}

const MOST_REMEMBERED = 5000;
const named = new Map<string, ConsentColumn | null>();

export function namedColumn(key: string): ConsentColumn | undefined {
  let column = named.get(key);
  if (column === undefined) {
    if (named.size === MOST_REMEMBERED) named.clear();
    named.set(key, (column = consentColumn(key) ?? null));
  }
  return column ?? undefined;
}

const MAX_DEPTH = 4;
const TAGS = /^(?:tags|labels|schlagworte|etiquettes|etiquetas)$/;

/** Calls `visit` for each value that may be about consent. Nested keys are joined by points, and a list gives each item. */
export function visitValues<Column>(
  row: Attributes,
  columnOf: (key: string) => Column | undefined,
  visit: (key: string, column: Column, sense: Sense, value: unknown) => void,
  path: readonly string[] = [],
): void {
  for (const name in row) {
    const value = row[name];
    if (isAttributes(value)) {
      if (path.length < MAX_DEPTH && name !== CONSENT_NOTE) visitValues(value, columnOf, visit, [...path, name]);
      continue;
    }
    const key = path.length === 0 ? name : `${path.join(".")}.${name}`;
    const column = value === undefined ? undefined : columnOf(key);
    if (column === undefined) continue;
    const items: unknown = typeof value === "string" && TAGS.test(name) ? value.split(/[,;|]/) : value;
    if (!Array.isArray(items)) visit(key, column, senseOf(value), value);
    else for (const item of items) visit(key, column, senseOf(isAttributes(item) ? JSON.stringify(item) : item), item);
  }
}
