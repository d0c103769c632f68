import { withoutConsentNote } from "../../audience/consent/note.js";
import { DearlyError } from "../../core/errors.js";
import { otherReleaseNote } from "../../core/release.js";
import { comesAfterSending } from "../../core/results.js";
import { type Attributes, PROVIDER_EVENTS, type ProviderEvent } from "../../core/vocabulary.js";
import type { Rendered, RenderSettings } from "../../message/types.js";
import { onlyRow } from "../../store/database.js";
import { findDataRead, findDeliveries, type DeliveryFilter, type DeliveryRow } from "../../store/sends/deliveries.js";
import { findSendRecords } from "../../store/sends/sends.js";
import { loadPeople } from "../people/profiles.js";
import { needsOf, renderInput, type Snapshot, type SendContext, triggerOf } from "../render/context.js";
import { withLoadedData } from "../render/data.js";
import { publicUrlFor, valuesOf } from "../render/prepare.js";
import type { Dearly } from "../runtime/open.js";
import { pageFrom, pageLimit, readCursor, readId, type PageRequest, type Page } from "../runtime/paging.js";
import { getSend } from "./sends.js";
import type { Delivery, DeliveryDetail, TimelineEntry } from "./types.js";

export { findFirstDeliveryIds } from "../../store/sends/deliveries.js";

export type DeliveryQuery = Omit<DeliveryFilter, "id"> & PageRequest & { oldestFirst?: boolean };

/** Newest first, unless `oldestFirst` is set. */
export async function listDeliveries(dearly: Dearly, query: DeliveryQuery = {}): Promise<Page<Delivery>> {
  const limit = pageLimit(query);
  const page = { after: readCursor(query), oldestFirst: query.oldestFirst ?? false, limit: limit + 1 };
  const rows = await findDeliveries(dearly.db, query, page);
  // A mistyped id must not look like a send with nothing in it.
  if (rows.length === 0 && query.send !== undefined) await getSend(dearly, query.send);
  return pageFrom(rows, limit, (row) => row.id, describeDelivery);
}

export async function getDelivery(dearly: Dearly, id: string): Promise<DeliveryDetail> {
  const row = await requireDelivery(dearly, id);
  const devices = Object.entries(row.devices ?? {}).map(([token, device]) => ({
    token,
    ...device,
    reply: device.reply ?? null,
  }));
  return {
    ...describeDelivery(row),
    version: row.version,
    renderedBy: row.renderedBy,
    timeline: timelineOf(row),
    devices,
  };
}

/**
 * The message of a delivery that was handed off, rendered again from its version and the values that it read. It has a
 * `note` if another release rendered it first. For any other delivery, the message or problems that it would have now.
 */
export async function showDelivery(dearly: Dearly, id: string): Promise<Rendered & { note?: string }> {
  const row = await requireContent(dearly, id);
  const send = onlyRow(await findSendRecords(dearly.db, [row.send]));
  const template = await dearly.templates.compileVersion(
    dearly.db,
    row.versionId,
    send.settings as unknown as RenderSettings,
  );
  const subject = {
    deliveryId: String(row.id),
    sendId: row.send,
    channel: row.channel,
    address: row.to ?? "",
    personId: row.personId,
    topic: send.topic,
    row: row.attributes,
    ownTrigger: row.trigger,
    shared: { ...send.context, ...row.context } as SendContext,
    now: row.renderedAt ?? new Date(),
  };
  // With problems, it was an earlier attempt that was handed off.
  if (row.renderedAt && !row.problems) {
    const snapshot: Snapshot = row.snapshot ?? {};
    if (template.needs) snapshot.data ??= await findDataRead(dearly.db, row.id);
    const then = { ...subject, personId: snapshot.personId ?? null };
    const rendered = await template.render(row.channel, renderInput(dearly, then, snapshot, snapshot.publicUrl));
    const shown = rendered.ok ? { ...rendered, message: { ...rendered.message, ...snapshot.copies } } : rendered;
    const note = otherReleaseNote(row.renderedBy);
    return note ? { ...shown, note } : shown;
  }

  const person = onlyRow(await loadPeople(dearly.db, [row], needsOf([template], [])));
  const values = await valuesOf(dearly, person, subject);
  const input = renderInput(dearly, subject, values, publicUrlFor(dearly, row.provider));
  // Looking at a delivery must not tell a feed of someone who refused it.
  const channels = row.status === "skipped" && row.reason !== "by_template" ? [] : [row.channel];
  return template.render(row.channel, await withLoadedData(dearly, template, input, { channels }));
}

/** Whom a delivery is for, and its data shaped like a sample, so that any template can be previewed for it. */
export async function deliveryData(
  dearly: Dearly,
  id: string,
): Promise<{ personId: number | null; attributes: Attributes; context: Attributes }> {
  const row = await requireContent(dearly, id);
  const send = onlyRow(await findSendRecords(dearly.db, [row.send]));
  const shared = { ...send.context, ...row.context } as SendContext;
  const { event, journey, campaign } = shared;
  return {
    personId: row.personId,
    attributes: withoutConsentNote(row.attributes) ?? {},
    context: {
      trigger: triggerOf(shared, row.trigger),
      journey,
      campaign,
      ...(event && { event: event.data, event_name: event.name, event_id: event.id, event_timestamp: event.timestamp }),
    },
  };
}

async function requireContent(dearly: Dearly, id: string): Promise<DeliveryRow> {
  const row = await requireDelivery(dearly, id);
  if (!row.erased) return row;
  throw new DearlyError("not_found", `The recipient of delivery ${id} was erased, and its content too.`);
}

async function requireDelivery(dearly: Dearly, id: string): Promise<DeliveryRow> {
  const [row] = await findDeliveries(dearly.db, { id: readId(id) ?? 0 }, { oldestFirst: true, limit: 1 });
  if (row) return row;
  throw new DearlyError("not_found", `There is no delivery ${JSON.stringify(id)}. List them with: dearly deliveries`);
}

function describeDelivery(row: DeliveryRow): Delivery {
  return {
    id: String(row.id),
    send: row.send,
    template: row.template,
    channel: row.channel,
    provider: row.provider,
    to: row.to,
    personId: row.personId,
    line: row.line,
    status: row.status,
    reason: row.reason,
    problems: row.problems ?? [],
    waitingFor: row.status === "queued" ? [...new Set(row.problems?.flatMap(({ path }) => path ?? []))] : [],
    reply: row.reply,
    news: row.events?.map(({ type }) => type).filter(isProviderEvent) ?? [],
    createdAt: row.createdAt,
    dueAt: row.dueAt,
    finishedAt: row.finishedAt,
  };
}

function isProviderEvent(type: string): type is ProviderEvent {
  return (PROVIDER_EVENTS as readonly string[]).includes(type);
}

/** The log has no row for a hand-off or for a plain success, so those come from the delivery itself. */
function timelineOf(row: DeliveryRow): TimelineEntry[] {
  const logged = (row.events ?? []).map(({ at, type, detail }) => ({ at: new Date(at), event: type, detail }));
  const own = logged.filter(({ event }) => !comesAfterSending(event));
  const lastAttempt = own.splice(own.findLastIndex(({ event }) => event === "deferred" || event === "retried") + 1);
  if (row.finishedAt && lastAttempt.at(-1)?.event !== row.status) {
    lastAttempt.push({ at: row.finishedAt, event: row.status, detail: row.reply ?? row.reason });
  }
  if (row.renderedAt && row.status !== "queued")
    lastAttempt.unshift({ at: row.renderedAt, event: "sending", detail: null });
  const reported = logged.filter(({ event }) => comesAfterSending(event));
  return [{ at: row.createdAt, event: "queued", detail: null }, ...own, ...lastAttempt, ...reported];
}
