import { randomBytes } from "node:crypto";
import { DearlyError } from "../../core/errors.js";
import { allowLongWaits, type Queryable } from "../../store/database.js";
import type { TemplateVersion } from "../../store/runtime/template-versions.js";
import { findByKey, findRecent, insertSend, lockRequest, saveNotes, type NewSend } from "../../store/sends/sends.js";
import { labelOf, warningsOf } from "../people/audience.js";
import { verifyRoutes } from "../runtime/health.js";
import type { Dearly } from "../runtime/open.js";
import { renderSettingsOf } from "../runtime/template-cache.js";
import { draftSend, type Draft } from "./draft.js";
import { fingerprintOf } from "./fingerprint.js";
import { describeSend, getSend } from "./sends.js";
import type { Send, SendRequest } from "./types.js";
import { writeDeliveries } from "./write-deliveries.js";

export interface SendOptions {
  /** Checks that the send's providers answer before anything is stored. */
  verify?: boolean;
  /** Told how many recipients have been stored so far. */
  onProgress?: (recipients: number) => void;
  /** An open transaction to join, so that the send is stored together with other changes or not at all. */
  transaction?: Queryable;
}

export interface SendResult {
  send: Send;
  /** False when the key, or `reuseWithinMs`, found an earlier send. */
  created: boolean;
}

type FrozenDraft = Draft & { version: TemplateVersion; fingerprint: string | null };

/** Stores a send, all or nothing, and wakes the workers. Once it returns, every delivery will reach a final status. */
export async function send(dearly: Dearly, request: SendRequest, options: SendOptions = {}): Promise<SendResult> {
  const db = options.transaction ?? dearly.db;
  const draft = await draftSend(dearly, request, db);
  const fingerprint = await fingerprintFor(draft);
  const earlier = await findEarlier(dearly, db, request, fingerprint);
  if (options.verify && (!earlier || earlier.counts.queued > 0)) {
    await verifyRoutes(dearly, Object.values(earlier?.providers ?? draft.routes));
  }
  if (earlier) return { send: earlier, created: false };

  await dearly.queue.open();
  // Apart from the send, so that a long enqueue holds no lock that other sends of this template wait for.
  const version = await draft.template.freeze(db);
  const frozen = { ...draft, version, fingerprint };
  if (options.transaction) return store(dearly, options.transaction, frozen, options);
  return dearly.db.transaction(async (transaction) => {
    await allowLongWaits(transaction);
    return store(dearly, transaction, frozen, options);
  });
}

/** The send that `send` would return for this request in place of making a new one, if there is any. */
export async function findEarlierSend(dearly: Dearly, request: SendRequest): Promise<Send | undefined> {
  return findEarlier(dearly, dearly.db, request, await fingerprintFor(await draftSend(dearly, request)));
}

export async function fingerprintFor({ request, template, channels }: Draft): Promise<string | null> {
  const mayRepeat = request.key !== undefined || request.reuseWithinMs !== undefined;
  return mayRepeat ? fingerprintOf(request, template.source.name, channels) : null;
}

async function findEarlier(
  dearly: Dearly,
  db: Queryable,
  request: SendRequest,
  fingerprint: string | null,
): Promise<Send | undefined> {
  if (fingerprint === null) return undefined;
  if (request.key === undefined) {
    if (!request.reuseWithinMs) return undefined;
    const id = await findRecent(db, fingerprint, request.reuseWithinMs);
    return id === undefined ? undefined : getSend(dearly, id, db);
  }
  const earlier = await findByKey(db, request.key);
  if (earlier && earlier.fingerprint !== fingerprint) {
    throw new DearlyError(
      "conflict",
      `The key ${JSON.stringify(request.key)} was used for send ${earlier.id}, which has another template, audience, ` +
        "data or time. Use a new key for a new send.",
    );
  }
  return earlier && getSend(dearly, earlier.id, db);
}

async function store(
  dearly: Dearly,
  transaction: Queryable,
  draft: FrozenDraft,
  options: SendOptions,
): Promise<SendResult> {
  const { request, schedule, version, fingerprint } = draft;
  if (fingerprint !== null) {
    // The same request may be on its way in from another process.
    await lockRequest(transaction, request.key ?? fingerprint);
    const earlier = await findEarlier(dearly, transaction, request, fingerprint);
    if (earlier) return { send: earlier, created: false };
  }

  const record = recordOf(dearly, draft);
  const { createdAt } = await insertSend(transaction, record);
  const written = await writeDeliveries(dearly, transaction, record.id, draft, options.onProgress);
  const notes = {
    rejectedRows: written.rejectedRows,
    warnings: [...warningsOf(request.audience), ...schedule.warnings()],
  };
  if (notes.rejectedRows.rows.length + notes.warnings.length > 0) await saveNotes(transaction, record.id, notes);
  transaction.afterCommit?.(() => dearly.queue.wake(written.due));

  const stored = { deliveries: written.deliveries, notes, createdAt, nextDueAt: written.firstDueAt };
  return { send: describeNewSend(record, version, stored), created: true };
}

export function describeNewSend(
  record: NewSend,
  { name, version }: TemplateVersion,
  stored: Pick<Send, "createdAt" | "nextDueAt"> & {
    deliveries: number;
    notes: Pick<Send, "rejectedRows" | "warnings"> | null;
  },
): Send {
  const counts = { queued: stored.deliveries, sending: 0, sent: 0, failed: 0, skipped: 0, uncertain: 0 };
  return describeSend({ ...record, ...stored, template: name, version, counts, state: "active" });
}

export function recordOf(dearly: Dearly, draft: FrozenDraft): NewSend {
  const { request, template, fingerprint } = draft;
  const campaign = request.campaign?.name;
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
    context: draft.shared,
    settings: { ...renderSettingsOf(dearly.project) },
    attachments: request.attachments?.length
      ? request.attachments.map(({ content, ...names }) => ({ ...names, base64: content.toString("base64") }))
      : null,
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
