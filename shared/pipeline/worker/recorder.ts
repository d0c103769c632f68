import { messageOf } from "../../core/errors.js";
import { grouped, type Linger } from "../../core/grouped.js";
import { findRefusals } from "../../store/consent/refusals.js";
import { inTransaction, type Queryable } from "../../store/database.js";
import { beginHandOffs, type Beginning } from "../../store/sends/status/begin.js";
import { endHandOffs, type Ending, settleEndings } from "../../store/sends/status/end.js";
import { lockAddresses } from "../../store/worker/hand-offs.js";
import type { Dearly } from "../runtime/open.js";
import { retryTransient } from "../runtime/timing.js";
import type { Membership } from "./membership.js";

/** Whether a beginning was allowed, or why an entry could not be written. */
type Written = boolean | Error;

const LARGEST_GROUP = 1000;
const END_LINGER_MS = 20;

/** Writes hand-offs to the ledger. All that arrive during one commit share the next. */
export class Recorder {
  /** Marks a delivery as `sending`, unless its lease, its send's state, consent or a frequency cap now forbids that. */
  readonly begin = this.#grouped<Beginning>((beginnings) => this.#writeBeginnings(beginnings));
  readonly end: (ending: Ending) => Promise<Written>;
  readonly #dearly: Dearly;
  readonly #member: Membership;

  constructor(dearly: Dearly, member: Membership) {
    this.#dearly = dearly;
    this.#member = member;
    // Providers wait for beginnings, on the same connection. Endings need only keep the in-flight window from filling.
    const linger = { ms: END_LINGER_MS, enough: Math.ceil(dearly.project.delivery.inFlight / 5) };
    this.end = this.#grouped((endings) => this.#writeEndings(endings), linger);
  }

  /** An entry that the database refuses must not take its group with it. */
  #grouped<Entry>(
    write: (entries: Entry[]) => Promise<boolean[]>,
    linger?: Linger,
  ): (entry: Entry) => Promise<Written> {
    const writeOrIsolate = async (entries: Entry[]): Promise<Written[]> => {
      try {
        return await retryTransient(this.#dearly.log, () => write(entries));
      } catch (error) {
        if (entries.length > 1) return (await Promise.all(entries.map((entry) => writeOrIsolate([entry])))).flat();
        this.#dearly.log.warn({ error: messageOf(error) }, "The ledger refused a record");
        return [new Error(`The ledger refused the record: ${messageOf(error)}`)];
      }
    };
    return grouped(writeOrIsolate, LARGEST_GROUP, linger);
  }

  async #writeBeginnings(beginnings: Beginning[]): Promise<boolean[]> {
    const hasCaps = this.#dearly.project.frequencyCaps.length > 0 && beginnings.some(({ isMarketing }) => isMarketing);
    const begun = await this.#member.use((session) =>
      hasCaps
        ? inTransaction(session, () => this.#beginWithinCaps(session, beginnings))
        : beginHandOffs(session, beginnings),
    );
    return beginnings.map(({ id }) => begun.has(id));
  }

  /** Of two messages that count toward one person's cap, the second is judged after the first has begun. */
  async #beginWithinCaps(transaction: Queryable, beginnings: Beginning[]): Promise<Set<number>> {
    await lockAddresses(
      transaction,
      beginnings.map(({ addressKey }) => addressKey),
    );
    const begun = new Set<number>();
    for (let left = beginnings; left.length > 0;) {
      const round = [...new Map(left.toReversed().map((beginning) => [beginning.addressKey, beginning])).values()];
      const refusals = await findRefusals(transaction, round, this.#dearly.project.frequencyCaps);
      const allowed = round.filter((_, place) => !refusals.has(place));
      for (const id of await beginHandOffs(transaction, allowed)) begun.add(id);
      left = left.filter((beginning) => !round.includes(beginning));
    }
    return begun;
  }

  async #writeEndings(endings: Ending[]): Promise<boolean[]> {
    const announce = this.#dearly.project.statusWebhook !== undefined;
    const left = await this.#member.use((session) => endHandOffs(session, endings, announce));
    if (left.length > 0) await this.#dearly.db.transaction((transaction) => settleEndings(transaction, left, announce));
    return endings.map(() => true);
  }
}
