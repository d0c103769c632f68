import { CONSENT_NOTE, notedRow } from "../../audience/consent/note.js";
import { IDENTIFIERS } from "../../audience/roster.js";
import type { Audience, Recipient } from "../../audience/types.js";
import { addressKey } from "../../core/addresses.js";
import { canonicalJson } from "../../core/digest.js";
import { groupBy, inChunks } from "../../core/lists.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import type { Database, Queryable } from "../../store/database.js";
import { rowEmailKey } from "../../store/people/traces.js";
import {
  findRetryable,
  findTakenAddresses,
  correctRows,
  type CorrectedRow,
  type RetryableDelivery,
} from "../../store/sends/retry.js";
import type { RetryScope } from "../../store/sends/status/requeue.js";
import { addressOf } from "../people/address.js";
import { BATCHES_PER_STEP } from "./sends.js";

interface Failures {
  sendId: string;
  batchIds: readonly number[];
  scope: RetryScope;
}

type Waiting = Pick<RetryableDelivery, "id" | "batchId" | "channel" | "address" | "reason"> & {
  emailKey: string | null;
  fixed?: boolean;
};

const LISTED_LINES = 10;

interface Fixed {
  warnings: string[];
  /** The deliveries that were given an address, by batch. */
  addressed: Map<number, Waiting[]>;
}

/** Lays the rows of a fixed audience over the failed deliveries that they match, all or nothing. */
export async function correctFromAudience(db: Database, failures: Failures, audience: Audience): Promise<Fixed> {
  const index = new FailureIndex();
  for (const ids of inChunks(failures.batchIds, BATCHES_PER_STEP)) {
    for (const delivery of await findRetryable(db, ids, failures.scope)) index.add(delivery);
  }

  const unused = { count: 0, lines: [] as number[] };
  await db.transaction(async (transaction) => {
    for await (const entries of audience.read()) {
      const rows = entries.filter((entry) => entry.kind === "recipient");
      const strangers = await correctSome(transaction, failures.sendId, index, rows);
      for (const entry of [...strangers, ...entries.filter(({ kind }) => kind === "bad_row")]) {
        if (unused.count++ < LISTED_LINES) unused.lines.push(entry.line);
      }
    }
  });
  const addressed = groupBy(index.addressed, (delivery) => delivery.batchId);
  const warnings = [...(audience.warnings ?? [])];
  if (unused.count === 0) return { warnings, addressed };
  const lines = `${unused.lines.join(", ")}${unused.count > LISTED_LINES ? ", …" : ""}`;
  const rows = unused.count === 1 ? `The row on line ${lines} matches` : `${unused.count} rows (lines ${lines}) match`;
  return {
    warnings: [...warnings, `${rows} no one in this send. A retry adds no recipients: start a new send for them.`],
    addressed,
  };
}

/** Returns the rows that are neither a failure's nor otherwise part of the send. */
async function correctSome(
  transaction: Queryable,
  sendId: string,
  index: FailureIndex,
  rows: readonly Recipient[],
): Promise<Recipient[]> {
  const taken = await findTakenAddresses(
    transaction,
    sendId,
    rows.flatMap(({ attributes }) => identifiersOf(attributes)),
  );
  const isTaken = (channel: Channel, address: string): boolean => taken.has(`${channel}:${addressKey(address)}`);
  const takenAnywhere = new Set([...taken].map((key) => key.slice(key.indexOf(":") + 1)));

  const fixed: CorrectedRow[] = [];
  const strangers = rows.filter((row) => {
    const isKnown = identifiersOf(row.attributes).some((address) => takenAnywhere.has(addressKey(address)));
    const matches = index.match(row, isKnown);
    for (const delivery of matches) {
      const address = addressOf(delivery.channel, row.attributes);
      const moves = address !== null && addressKey(address) !== addressKey(delivery.address ?? "");
      // Moving a delivery to an address that the send already has would reach that person twice.
      if (moves && isTaken(delivery.channel, address)) continue;
      delivery.fixed = true;
      // On other channels the address only names the person, and the same name brings no device or profile.
      const hasOwnAddress = address !== null && (delivery.channel === "email" || delivery.channel === "sms");
      if (delivery.reason === "no_address" && (moves || hasOwnAddress)) index.addressed.push(delivery);
      fixed.push({
        id: delivery.id,
        emailKeyBefore: delivery.emailKey,
        attributes: notedRow(row),
        trigger: row.trigger,
        address,
      });
    }
    return matches.length === 0 && !isKnown;
  });
  await correctRows(transaction, fixed);
  return strangers;
}

function identifiersOf(attributes: Attributes): string[] {
  return IDENTIFIERS.map((name) => attributes[name]).filter((value) => typeof value === "string");
}

/** Finds the failed deliveries that a row is about. */
class FailureIndex {
  readonly addressed: Waiting[] = [];
  readonly #byKey = new Map<string, Waiting[]>();
  /** Each list of columns, other than addresses, that some row with a bad address has. */
  readonly #otherColumns = new Map<string, string[]>();

  add(delivery: RetryableDelivery): void {
    const { id, batchId, channel, address, reason, attributes, profile } = delivery;
    const waiting = { id, batchId, channel, address, reason, emailKey: rowEmailKey(attributes) };
    const keys = new Set([...this.#identityKeys(attributes ?? {}), ...this.#identityKeys(profile ?? {})]);
    // Where the address itself was wrong, the fixed row is known by the rest of it.
    if (attributes && ["invalid_address", "no_address", "rejected"].includes(reason)) {
      const columns = Object.keys(attributes)
        .filter((name) => name !== "email" && name !== "phone" && name !== CONSENT_NOTE)
        .sort();
      this.#otherColumns.set(canonicalJson(columns), columns);
      keys.add(restKey(columns, delivery));
      if (channel === "email" && attributes.phone) keys.add(restKey([...columns, "phone"], delivery));
    }
    for (const key of keys) {
      const group = this.#byKey.get(key);
      if (group) group.push(waiting);
      else this.#byKey.set(key, [waiting]);
    }
  }

  /** A row whose address the send knows is about that person, so its other columns match only with its phone. */
  match({ attributes, trigger, line }: Recipient, isKnown: boolean): Waiting[] {
    const open = (key: string): Waiting[] => this.#byKey.get(key)?.filter((waiting) => !waiting.fixed) ?? [];
    const byIdentity = this.#identityKeys(attributes).map(open);
    const found = byIdentity.find((deliveries) => deliveries.length > 0);
    if (found) return found;

    const row = { attributes, trigger: trigger ?? null, line };
    const alike = [...this.#otherColumns.values()].flatMap((columns) =>
      open(restKey(isKnown ? [...columns, "phone"] : columns, row)),
    );
    const isOnePerson = new Set(alike.map((waiting) => waiting.channel)).size === alike.length;
    return isOnePerson ? alike : [];
  }

  /** People may share a phone, so it names someone only when the row has no id and no email. */
  #identityKeys(attributes: Attributes): string[] {
    const keyOf = (name: string): string[] => {
      const value = attributes[name];
      return typeof value === "string" ? [`${name} ${name === "id" ? value : addressKey(value)}`] : [];
    };
    const strong = [...keyOf("id"), ...keyOf("email")];
    return strong.length > 0 ? strong : keyOf("phone");
  }
}

/** All that a delivery would carry over to a new address, so that a row matches only if it has the same. */
function restKey(columns: readonly string[], row: Pick<RetryableDelivery, "attributes" | "trigger" | "line">): string {
  const rest = [...columns.map((name) => row.attributes?.[name] ?? null), row.trigger];
  return `rest ${canonicalJson([columns, rest.some((value) => value !== null) ? rest : row.line])}`;
}
