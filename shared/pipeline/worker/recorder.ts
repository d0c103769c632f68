import { messageOf } from "../../core/errors.js";
import { grouped } from "../../core/grouped.js";
import { inTransaction } from "../../store/database.js";
import {
  lockAddresses,
  writeHandOffs,
  writeLateEndings,
  type Beginning,
  type Ending,
  type HandOffWrite,
} from "../../store/worker/hand-offs.js";
import type { Dearly } from "../runtime/open.js";
import { retryTransient } from "../runtime/timing.js";
import type { Membership } from "./membership.js";

type Entry =
  { beginning: Beginning; capped: boolean; ending?: never } | { ending: Ending; beginning?: never; capped?: never };
/** Whether a beginning was allowed, or why the entry could not be written. */
type Written = boolean | Error;

const LARGEST_GROUP = 1000;

/** Writes hand-offs to the ledger. All that arrive during one commit share the next. */
export class Recorder {
  readonly #dearly: Dearly;
  readonly #member: Membership;
  readonly #record = grouped<Entry, Written>((entries) => this.#writeGroup(entries), LARGEST_GROUP);

  constructor(dearly: Dearly, member: Membership) {
    this.#dearly = dearly;
    this.#member = member;
  }

  /** Marks a delivery as `sending`, unless its lease, its send's state or consent now forbids that. */
  begin(beginning: Beginning, isMarketing: boolean): Promise<Written> {
    return this.#record({ beginning, capped: isMarketing && this.#dearly.project.frequencyCaps.length > 0 });
  }

  end(ending: Ending): Promise<Written> {
    return this.#record({ ending });
  }

  async #writeGroup(entries: Entry[]): Promise<Written[]> {
    const rounds = inRounds(entries);
    if (rounds.length === 1) return this.#writeOrIsolate(entries);
    const written = new Map<Entry, Written | undefined>();
    for (const round of rounds) {
      const results = await this.#writeOrIsolate(round);
      round.forEach((entry, place) => written.set(entry, results[place]));
    }
    return entries.map((entry) => written.get(entry) ?? false);
  }

  /** An entry that the database refuses must not take its group with it. */
  async #writeOrIsolate(entries: Entry[]): Promise<Written[]> {
    try {
      return await retryTransient(this.#dearly.log, () => this.#write(entries));
    } catch (error) {
      if (entries.length > 1) return (await Promise.all(entries.map((entry) => this.#writeOrIsolate([entry])))).flat();
      this.#dearly.log.warn({ error: messageOf(error) }, "The ledger refused a record");
      return [new Error(`The ledger refused the record: ${messageOf(error)}`)];
    }
  }

  async #write(entries: Entry[]): Promise<boolean[]> {
    const { frequencyCaps, statusWebhook } = this.#dearly.project;
    const capped = entries.flatMap((entry) => (entry.capped ? [entry.beginning.addressKey] : []));
    const write: HandOffWrite = {
      workerId: this.#member.id,
      beginnings: entries.map((entry) => entry.beginning).filter((beginning) => beginning !== undefined),
      endings: entries.map((entry) => entry.ending).filter((ending) => ending !== undefined),
      caps: capped.length > 0 ? frequencyCaps : [],
      announce: statusWebhook !== undefined,
    };
    const { begun, late } = await this.#member.use((session) => {
      if (capped.length === 0) return writeHandOffs(session, write);
      return inTransaction(session, async () => {
        await lockAddresses(session, capped);
        return writeHandOffs(session, write);
      });
    });
    if (late.length > 0) {
      await this.#dearly.db.transaction((transaction) => writeLateEndings(transaction, { ...write, endings: late }));
    }
    return entries.map(({ beginning }) => !beginning || begun.get(beginning.id) === beginning.lease);
  }
}

/** A statement cannot see its own writes, so two messages that count toward one person's cap need one each. */
function inRounds(entries: Entry[]): Entry[][] {
  const rounds: Entry[][] = [];
  const seen = new Map<string | null, number>();
  for (const entry of entries) {
    let round = 0;
    if (entry.capped) {
      const address = entry.beginning.addressKey;
      round = seen.get(address) ?? 0;
      seen.set(address, round + 1);
    }
    (rounds[round] ??= []).push(entry);
  }
  return rounds;
}
