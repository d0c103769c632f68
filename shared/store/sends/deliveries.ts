import { addressKey } from "../../core/addresses.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes, Channel, DeliveryStatus, NewsKind, Reason } from "../../core/vocabulary.js";
import type { Queryable } from "../database.js";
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
  news: { kind: NewsKind; at: string; detail: string | null }[] | null;
  history: { at: string; event: string; detail: string | null }[] | null;
  devices: Record<string, DeviceOutcome> | null;
  attributes: Attributes | null;
  trigger: Attributes | null;
  snapshot: Attributes | null;
  erased: boolean;
  createdAt: Date;
  dueAt: Date;
  renderedAt: Date | null;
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

/** No index covers status, so a rare one gets a second condition that an index does cover. */
const STATUS_HINTS: Record<DeliveryStatus, string> = {
  queued: "true",
  sending: "d.batch_id = ANY (ARRAY(SELECT id FROM batches WHERE worker_id IS NOT NULL))",
  sent: "true",
  failed: "d.reason IS NOT NULL",
  skipped: "d.reason IS NOT NULL",
  uncertain: "d.reason IS NOT NULL",
};

export function findDeliveries(db: Queryable, filter: DeliveryFilter, page: DeliveryPage): Promise<DeliveryRow[]> {
  const values: unknown[] = [];
  const bind = (value: unknown): string => `$${values.push(value)}`;
  const order = page.oldestFirst ? "ASC" : "DESC";
  // Batches are far fewer than deliveries, so a value that is rare is ruled out there.
  const ofBatch = [
    filter.status === "queued" && "(due_at IS NOT NULL OR worker_id IS NOT NULL)",
    filter.channel && `channel = ${bind(filter.channel)}`,
    filter.provider && `route = ${bind(filter.provider)}`,
  ].filter(Boolean);
  if (ofBatch.length > 0 && filter.send !== undefined) ofBatch.push(`send_id = ${bind(filter.send)}`);
  const conditions = [
    ofBatch.length > 0 && `d.batch_id IN (SELECT id FROM batches WHERE ${ofBatch.join(" AND ")})`,
    filter.id !== undefined && `d.id = ${bind(filter.id)}`,
    filter.send !== undefined && `d.send_id = ${bind(filter.send)}`,
    filter.status && `d.status = ${bind(filter.status)} AND ${STATUS_HINTS[filter.status]}`,
    filter.reason && `d.reason = ${bind(filter.reason)}`,
    filter.personId !== undefined && `d.person_id = ${bind(filter.personId)}`,
    filter.to && `d.address_key LIKE ${bind(`${addressKey(filter.to).replace(/[\\%_]/g, "\\$&")}%`)}`,
    page.after !== undefined && `d.id ${page.oldestFirst ? ">" : "<"} ${bind(page.after)}`,
  ].filter(Boolean);

  return db.rows(
    `SELECT d.id, d.send_id AS send, v.name AS template, v.version, v.id AS "versionId", d.channel, b.route AS provider,
       d.address AS to, d.person_id AS "personId", d.line, d.status, d.reason, d.problems, d.reply, d.history, d.devices,
       d.attributes, d.trigger, d.snapshot, d.erased, s.created_at AS "createdAt", d.due_at AS "dueAt",
       d.rendered_at AS "renderedAt", d.finished_at AS "finishedAt",
       (SELECT json_agg(json_build_object('kind', kind, 'at', at, 'detail', detail) ORDER BY at)
        FROM delivery_news WHERE delivery_id = d.id) AS news
     FROM (
       SELECT * FROM deliveries d WHERE ${conditions.join(" AND ") || "true"}
       ORDER BY d.id ${order} LIMIT ${bind(page.limit)}) d
     JOIN batches b ON b.id = d.batch_id
     JOIN sends s ON s.id = d.send_id
     JOIN template_versions v ON v.id = coalesce(d.version_id, s.version_id)
     ORDER BY d.id ${order}`,
    values,
  );
}
