import type { OptOutCause } from "./columns.js";
import type { SurveyedColumn } from "./survey.js";

/** What one reading found in a column. */
export interface ColumnTally {
  people: number;
  lastLine: number;
  causes: Set<OptOutCause>;
  /** The first value that may mean something else. One from a duplicate row is not kept. */
  ambiguous?: { line: number; value: unknown };
}

const CHANNEL_NAMES = { email: "email", sms: "SMS", push: "push" } as Record<string, string>;

/** Says which columns were read as consent, for how many people, and how to settle those that are ambiguous. */
export function consentWarnings(
  columns: readonly { key: string; column: SurveyedColumn }[],
  tallies: ReadonlyMap<string, ColumnTally>,
  isFile: boolean,
): string[] {
  return columns.flatMap(({ key, column }) => {
    const tally = tallies.get(key);
    const heading = column.source?.heading ?? key;
    const name = `${isFile ? "Column" : "The attribute"} "${heading}"`;
    // A key inside a JSON value is no column that a map could name.
    const canMap = column.source !== undefined;
    const asConsent = canMap ? `add --map "${heading}=${consentKeyFor(column)}"` : `name it ${consentKeyFor(column)}`;
    const asAttribute = canMap ? `add --map "${heading}=${key}:attribute"` : "give it a key that says what it is about";

    if (!tally) {
      if (!isFile || !isActiveOrNot(column)) return [];
      return `${name} is not read as consent. If those who are not active have opted out, ${asConsent}.`;
    }
    const effect = effectOf(column, tally);
    if (!tally.ambiguous) return `${name} is read as consent: ${effect}.`;
    return (
      `${name} may be consent, so ${effect}, such as line ${tally.ambiguous.line}${shown(tally.ambiguous.value)}. ` +
      `If it is, ${asConsent}. If it is not, ${asAttribute}.`
    );
  });
}

function isActiveOrNot({ kind, seen, source }: SurveyedColumn): boolean {
  return kind === "status" && !source?.isMapped && !source?.isCopy && seen.has("inactive") && !seen.has("other");
}

function effectOf({ channels }: SurveyedColumn, { people, causes }: ColumnTally): string {
  const by = channels.length > 0 ? ` by ${channels.map((channel) => CHANNEL_NAMES[channel]).join(" or ")}` : "";
  const who = people === 1 ? "1 person gets" : `${people} people get`;
  const faults = [causes.has("hard_bounce") && "bounced", causes.has("complaint") && "complained"].filter(Boolean);
  if (faults.length === 0) return `${who} no marketing${by}`;
  const nothing = `nothing${by || " by email"}`;
  if (!causes.has("unsubscribe")) return `${who} ${nothing}, having ${faults.join(" or ")}`;
  return `${who} no marketing${by}, and those who ${faults.join(" or ")} get ${nothing}`;
}

/** The key under which a column is clearly consent, in the same sense and for the same channel. */
function consentKeyFor({ kind, cause, channels }: SurveyedColumn): string {
  if (cause !== "unsubscribe") return cause === "hard_bounce" ? "bounced" : "complained";
  return [...channels, kind === "permission" ? "subscribed" : "unsubscribed"].join("_");
}

function shown(value: unknown): string {
  if (value === undefined) return "";
  return value === null ? " (empty)" : ` (${JSON.stringify(String(value).slice(0, 40))})`;
}
