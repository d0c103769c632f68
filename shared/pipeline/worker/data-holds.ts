import { SECOND } from "../../core/duration.js";
import { grouped } from "../../core/grouped.js";
import type { Problem } from "../../core/problems.js";
import type { CompiledTemplate } from "../../message/types.js";
import type { Outcome } from "../../store/sends/status/end.js";
import {
  addDataHolds,
  type DataHold,
  forgetDataHolds,
  type HoldTime,
  reviewDataHolds,
  wakeDataHolds,
} from "../../store/worker/data-holds.js";
import { canWaitFor, placesOf } from "../render/awaited-data.js";
import type { Dearly } from "../runtime/open.js";
import { repeat, type Repeating, retryTransient } from "../runtime/timing.js";
import type { Job } from "./jobs.js";

const REVIEW = { everyMs: SECOND, deliveries: 10_000 };
const ADDED_AT_ONCE = 1000;

const adders = new WeakMap<Dearly, (hold: DataHold) => Promise<HoldTime | undefined>>();

function addHold(dearly: Dearly, hold: DataHold): Promise<HoldTime | undefined> {
  const add =
    adders.get(dearly) ??
    grouped<DataHold, HoldTime | undefined>(async (holds) => {
      const times = await retryTransient(dearly.log, () => addDataHolds(dearly.db, holds));
      return holds.map(({ id }) => times.get(id));
    }, ADDED_AT_ONCE);
  adders.set(dearly, add);
  return add(hold);
}

/** Keeps a delivery that could not render queued, if its template asks for that and the data may yet come in time. */
export async function holdForData(
  dearly: Dearly,
  { delivery, send, candidate }: Job,
  template: CompiledTemplate,
  failure: Outcome & { problems: Problem[] },
): Promise<Outcome> {
  const { problems } = failure;
  if (template.holdMs === undefined || !canWaitFor(template, candidate.person, problems)) return failure;
  const readsObjects = problems.some((problem) => placesOf(template, problem).some(([root]) => root === "objects"));
  const time = await addHold(dearly, { id: delivery.id, sendId: send.id, holdMs: template.holdMs, readsObjects });
  if (!time || time.leftMs <= 0) return failure;

  const delayMs = Math.max(0, Math.min(time.leftMs, (delivery.expiresAt ?? Infinity) - Date.now()));
  const paths = [...new Set(problems.map(({ path }) => path))].join(", ");
  return { status: "queued", problems, delayMs, deferral: time.isNew ? `Held for ${paths}` : undefined };
}

/** Makes held deliveries due when their people change. The sweep then finds their batches. */
export function startWakingHeld({ db, log }: Dearly): Repeating {
  let after = 0;
  return repeat({ name: "Waking held deliveries", everyMs: REVIEW.everyMs, log }, async () => {
    const { changed, ended, last } = await reviewDataHolds(db, after, REVIEW.deliveries);
    after = last ?? 0;
    if (changed.length > 0) await db.transaction((transaction) => wakeDataHolds(transaction, changed));
    if (ended.length > 0) await forgetDataHolds(db, ended);
  });
}
