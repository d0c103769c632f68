import type { Audience } from "../../audience/types.js";
import { addressKey, normalizeEmail } from "../../core/addresses.js";
import { DearlyError } from "../../core/errors.js";
import type { Person } from "./profiles.js";

const LISTED_LINES = 10;

/** Watches one reading of a file for rows whose id is that of a stored person with another email. */
export class IdMismatches {
  readonly #audience: Audience;
  readonly #lines: number[] = [];
  #count = 0;

  constructor(audience: Audience) {
    this.#audience = audience;
  }

  /** Refuses a file whose ids only number its rows, which would give each row a stranger's profile. */
  async check(people: readonly Person[]): Promise<void> {
    const { idColumn, label } = this.#audience;
    if (!idColumn) return;
    for (const { source } of people.filter(hasOtherEmail)) {
      if (this.#count === 0 && !idColumn.isMapped && (await countsRows(this.#audience))) {
        const { heading } = idColumn;
        throw new DearlyError(
          "invalid_input",
          `${label}: column "${heading}" seems to count rows, and the id on line ${source.line} is that of a stored ` +
            `person with another email. If it is a row number, add --map "${heading}=row_number". If it holds ` +
            `people's ids, add --map "${heading}=id".`,
        );
      }
      if (this.#count++ < LISTED_LINES) this.#lines.push(source.line ?? 0);
    }
  }

  /** `effect` says what becomes of such a row. */
  warn(effect: string): void {
    const heading = this.#audience.idColumn?.heading;
    if (this.#count === 0 || heading === undefined) return;
    const lines = `${this.#lines.join(", ")}${this.#count > LISTED_LINES ? ", …" : ""}`;
    const rows = this.#count === 1 ? `Line ${lines} has` : `${this.#count} rows (lines ${lines}) have`;
    this.#audience.warn?.(
      `${rows} the id of a stored person with another email. ${effect} ` +
        `If column "${heading}" holds other ids, add --map "${heading}=other_id".`,
    );
  }
}

function hasOtherEmail({ source: { attributes }, profile }: Person): boolean {
  if (!profile?.email || typeof attributes?.email !== "string" || attributes.id !== profile.externalId) return false;
  return addressKey(attributes.email) !== profile.email && normalizeEmail(attributes.email) !== undefined;
}

/** Row numbers start at 0, 1 or, under a header, 2. They may have been sorted since, and some rows deleted. */
async function countsRows(audience: Audience): Promise<boolean> {
  let [rows, least, most] = [0, Infinity, 0];
  for await (const entries of audience.read()) {
    for (const entry of entries) {
      rows++;
      const id = entry.kind === "recipient" ? entry.attributes.id : undefined;
      if (typeof id !== "string") continue;
      if (!/^\d{1,9}$/.test(id)) return false;
      [least, most] = [Math.min(least, Number(id)), Math.max(most, Number(id))];
    }
  }
  return least <= 2 && most <= 2 * rows;
}
