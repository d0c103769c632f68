import { randomBytes } from "node:crypto";
import type { Queryable } from "../../store/database.js";
import type { TemplateVersion } from "../../store/runtime/template-versions.js";
import { insertWork, type NewBatch } from "../../store/sends/enqueue.js";
import type { NewSend } from "../../store/sends/sends.js";
import { addressOf } from "../people/address.js";
import { labelOf } from "../people/audience.js";
import type { Person } from "../people/profiles.js";
import type { SendContext } from "../render/context.js";
import type { Dearly } from "../runtime/open.js";
import { renderSettingsOf } from "../runtime/template-cache.js";
import { type Draft, routesFor } from "./draft.js";
import type { PendingTest } from "./pending-test.js";
import { BATCH_SIZE, priorityOf } from "./priority.js";
import { describeSend } from "./sends.js";
import type { Send } from "./types.js";

/** A draft whose template is stored. `step` is a campaign's. */
export type FrozenDraft = Draft &
  Pick<NewSend, "personId"> & { version: TemplateVersion; step?: number; pendingTest?: PendingTest };

type Filling = Omit<NewBatch, "sendId" | "campaign" | "priority">;

/** A send on its way into the ledger: one delivery for each person and channel, batched by route and due time. */
export class PendingSend {
  readonly record: NewSend;
  /** Set once its row is written. */
  createdAt: Date | undefined;
  recipients = 0;
  readonly #dearly: Dearly;
  readonly #draft: FrozenDraft;
  readonly #filling = new Map<string, Filling>();
  readonly #full: Filling[] = [];
  #deliveries = 0;
  #firstDue = Infinity;

  constructor(dearly: Dearly, draft: FrozenDraft) {
    this.#dearly = dearly;
    this.#draft = draft;
    this.record = recordOf(dearly, draft);
  }

  /** `context` is the data that is this person's alone. */
  add({ source, profile, customer }: Person, context?: SendContext): void {
    const { line, attributes, trigger } = source;
    const scheduled = this.#draft.schedule.dueFor(customer);
    const { arm, versionId, due = scheduled } = this.#draft.pendingTest?.assign(scheduled) ?? {};
    const dueAt = due === null ? null : new Date(due);
    this.recipients++;
    this.#firstDue = Math.min(this.#firstDue, due ?? Infinity);
    for (const [channel, route] of routesFor(this.#dearly.project, this.#draft, profile)) {
      const key = `${channel} ${route} ${due} ${arm}`;
      const batch = this.#filling.get(key) ?? { channel, route, dueAt, arm, versionId, deliveries: [] };
      const address = addressOf(channel, customer);
      this.#deliveries++;
      this.#filling.set(key, batch);
      batch.deliveries.push({ line, personId: profile?.id ?? null, address, attributes, trigger, context });
      if (batch.deliveries.length < BATCH_SIZE) continue;
      this.#filling.delete(key);
      this.#full.push(batch);
    }
  }

  takeBatches(which: "all" | "full"): NewBatch[] {
    const { id: sendId, campaign, kind } = this.record;
    const { expiresAfterMs } = this.#draft.request;
    const priority = priorityOf(kind, this.recipients);
    if (which === "all") this.#full.push(...this.#filling.values());
    return this.#full.splice(0).map((batch) => ({ sendId, campaign, priority, expiresAfterMs, ...batch }));
  }

  /** The send as it was stored, or nothing if it was refused. */
  describe(notes: Pick<Send, "rejectedRows" | "warnings"> | null = null): Send | undefined {
    const { record, createdAt } = this;
    const { name: template, version } = this.#draft.version;
    const counts = { queued: this.#deliveries, sending: 0, sent: 0, failed: 0, skipped: 0, uncertain: 0 };
    const nextDueAt = new Date(this.#firstDue === Infinity ? (createdAt ?? 0) : this.#firstDue);
    return (
      createdAt && describeSend({ template, version, counts, notes, createdAt, nextDueAt, state: "active", ...record })
    );
  }
}

/** Writes sends and their batches in one statement, and wakes the workers once that is committed. */
export async function enqueue(
  { queue }: Dearly,
  db: Queryable,
  sends: readonly PendingSend[],
  which: "all" | "full" = "all",
): Promise<void> {
  const unwritten = sends.flatMap(({ record, createdAt }) => (createdAt ? [] : record));
  const batches = sends.flatMap((send) => send.takeBatches(which));
  const { at, refused, due } = await insertWork(db, unwritten, batches);
  for (const send of sends) if (!refused.includes(send.record.id)) send.createdAt ??= at;
  if (db.afterCommit) db.afterCommit(() => queue.wake(due));
  else queue.wake(due);
}

function recordOf(dearly: Dearly, draft: FrozenDraft): NewSend {
  const { request, template, fingerprint, step, personId } = draft;
  const campaign = request.campaign?.name;
  const attachments = request.attachments?.map(({ content, ...names }) => ({
    ...names,
    base64: content.toString("base64"),
  }));
  return {
    id: newSendId(),
    versionId: draft.version.id,
    kind: template.compiled.kind,
    topic: template.compiled.topic ?? null,
    obeysUnsubscribes: draft.obeysUnsubscribes,
    resendsUncertain: template.compiled.onUncertain === "resend",
    routes: draft.routes,
    audience: labelOf(request.audience),
    campaign: typeof campaign === "string" ? campaign : null,
    step,
    personId,
    context: draft.shared,
    settings: { ...renderSettingsOf(dearly.project) },
    attachments: attachments?.length ? attachments : null,
    key: request.key ?? null,
    fingerprint,
    scheduledAt: draft.schedule.nominal,
  };
}

/** Without the letters that are easily misread, since people type these ids. */
const ID_ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz";

function newSendId(): string {
  return Array.from(randomBytes(14), (byte) => ID_ALPHABET[byte % ID_ALPHABET.length]).join("");
}
