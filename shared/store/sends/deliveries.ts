import { addressKey } from "../../core/addresses.js";
import type { Problem } from "../../core/problems.js";
import { type Attributes, type Channel, type DeliveryStatus, type Reason, REASONS } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
import { WAITING } from "./batches.js";
import type { DeviceOutcome } from "./due-deliveries.js";

export interface DeliveryRow {
  id: number;
  send: string;
  template: string;
  version: number;
  versionId: number;
  channel: Channel;
  provider: string;
  to: string | null;
  personId: number | null;
  line: number | null;
  status: DeliveryStatus;
  reason: Reason | null;
  problems: Problem[] | null;
  reply: string | null;
  /** Oldest first. */
  events: { type: string; at: string; detail: string | null }[] | null;
  devices: Record<string, DeviceOutcome> | null;
  attributes: Attributes | null;
  trigger: Attributes | null;
  context: Attributes | null;
  snapshot: Attributes | null;
  erased: boolean;
  createdAt: Date;
  dueAt: Date;
  renderedAt: Date | null;
  /** The release of Dearly, where it was rendered. */
  renderedBy: string | null;
  finishedAt: Date | null;
}

export interface DeliveryFilter {
  id?: number;
  send?: string;
  status?: DeliveryStatus;
  reason?: string;
  channel?: Channel;
  provider?: string;
  personId?: number;
  /** The start of an address, in any letter case. */
  to?: string;
}

export interface DeliveryPage {
  /** The id after which the page starts. */
  after?: number;
  oldestFirst: boolean;
  limit: number;
}

/** No index covers status, so one that is rare gets a second condition that an index does cover. */
const STATUS_HINTS: Partial<Record<DeliveryStatus, string>> = {
  queued: `batch_id IN (
    SELECT id FROM batches WHERE ${WAITING} OR worker_id IS NOT NULL OR (held AND due_at IS NOT NULL))`,
  sending: "batch_id = ANY (ARRAY(SELECT id FROM batches WHERE worker_id IS NOT NULL))",
};

export function findDeliveries(db: Queryable, filter: DeliveryFilter, page: DeliveryPage): Promise<DeliveryRow[]> {
  const values: unknown[] = [];
  const bind = (value: unknown): string => `$${values.push(value)}`;
  const order = page.oldestFirst ? "ASC" : "DESC";
  const conditions = [
    filter.id !== undefined && `id = ${bind(filter.id)}`,
    filter.send !== undefined && `send_id = ${bind(filter.send)}`,
    filter.channel && `channel = ${bind(filter.channel)}`,
    filter.provider && `route = ${bind(filter.provider)}`,
    filter.status && `status = ${bind(filter.status)} AND ${STATUS_HINTS[filter.status] ?? "true"}`,
    filter.personId !== undefined && `person_id = ${bind(filter.personId)}`,
    filter.to && `address_key LIKE ${bind(`${addressKey(filter.to).replace(/[\\%_]/g, "\\$&")}%`)}`,
    page.after !== undefined && `id ${page.oldestFirst ? ">" : "<"} ${bind(page.after)}`,
  ].filter(Boolean);
  const firstOnes = `ORDER BY id ${order} LIMIT ${bind(page.limit)}`;
  // A status that has reasons is read from their index, a range for each.
  const reasons = filter.reason ? [filter.reason] : REASONS[filter.status as keyof typeof REASONS];
  const ranges = (reasons?.map((reason) => `reason = ${bind(reason)}`) ?? ["true"]).map(
    (range) => `(SELECT * FROM deliveries WHERE ${[range, ...conditions].join(" AND ")} ${firstOnes})`,
  );

  return db.rows(
    `SELECT d.id, d.send_id AS send, v.name AS template, v.version, v.id AS "versionId", d.channel, d.route AS provider,
       d.address AS to, d.person_id AS "personId", d.line, d.status, d.reason, d.problems, d.reply, d.devices,
       d.attributes, d.trigger, d.context, d.snapshot, d.erased, s.created_at AS "createdAt", d.due_at AS "dueAt",
       d.rendered_at AS "renderedAt", d.finished_at AS "finishedAt",
       CASE WHEN d.rendered_at IS NOT NULL THEN coalesce(d.rendered_by, '0.1.0') END AS "renderedBy",
       (SELECT json_agg(json_build_object('type', type, 'at', at, 'detail', coalesce(data ->> 'detail', data ->> 'reason')) ORDER BY id)
        FROM delivery_events WHERE delivery_id = d.id) AS events
     FROM (SELECT * FROM (${ranges.join(" UNION ALL ")}) ranges ${firstOnes}) d
     JOIN sends s ON s.id = d.send_id
     JOIN template_versions v ON v.id = coalesce(d.version_id, s.version_id)
     ORDER BY d.id ${order}`,
    values,
  );
}

/** What a delivery's render read of collections and feeds, unless its snapshot holds that. */
export async function findDataRead(db: Queryable, id: number): Promise<Attributes | undefined> {
  return (await db.rows<{ data: Attributes }>("SELECT data FROM data_reads WHERE delivery_id = $1", [id]))[0]?.data;
}

/** One for each send, in their order. */
export async function findFirstDeliveryIds(db: Queryable, sendIds: readonly string[]): Promise<number[]> {
  const rows = await db.rows<{ id: number }>(
    `SELECT (SELECT min(id + 0) FROM deliveries WHERE send_id = send) AS id
     FROM unnest($1::text[]) WITH ORDINALITY AS given (send, place) ORDER BY place`,
    [sendIds],
  );
  return rows.map(({ id }) => id);
}
