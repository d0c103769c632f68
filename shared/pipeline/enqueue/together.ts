import { grouped } from "../../core/grouped.js";
import { groupBy } from "../../core/lists.js";
import { isPassingFault } from "../../store/database.js";
import { insertSingleSends, type SingleSend } from "../../store/ledger/single-sends.js";
import type { TemplateVersion } from "../../store/template-versions.js";
import type { Dearly } from "../open.js";
import { addressOf } from "../recipients/address.js";
import { namedBy, warningsOf } from "../recipients/audience.js";
import { loadPeople, type Named, type Person } from "../recipients/people.js";
import { describeNewSend, fingerprintFor, recordOf, send, type SendResult } from "../send.js";
import type { Send, SendRequest } from "../types.js";
import { priorityOf } from "../worker/priority.js";
import { type Draft, draftSend, needsToRoute, routesFor } from "./draft.js";

const SENDS_PER_COMMIT = 200;

/** A recipient, with the send that is theirs alone. */
interface Single extends Named {
  draft: Draft & { fingerprint: string | null };
}

/**
 * `send` for a server. Sends to one recipient that arrive together share their queries and one commit, since a send's
 * own round trips cost many times what its rows do. Any other send goes the usual way.
 */
export function sharedSender(dearly: Dearly): (request: SendRequest) => Promise<SendResult> {
  const store = grouped<Single, Send | undefined>(
    (singles) =>
      storeTogether(dearly, singles).catch((error: unknown) => {
        // When the connection breaks the commit may have happened. Otherwise each tries alone, and fails alone.
        if (isPassingFault(error)) throw error;
        dearly.log.warn({ err: error }, "Sends could not be stored together, so each is stored alone");
        return singles.map(() => undefined);
      }),
    SENDS_PER_COMMIT,
  );

  return async (request) => {
    const recipient = await onlyRecipient(request);
    if (!recipient) return send(dearly, request);
    const draft = await draftSend(dearly, request);
    await dearly.queue.open();
    const stored = await store({ ...recipient, draft: { ...draft, fingerprint: await fingerprintFor(draft) } });
    return stored ? { send: stored, created: true } : send(dearly, request);
  };
}

/** Gives nothing for a send that has a schedule, notes to keep, or a size that would slow the others. */
async function onlyRecipient({ audience, at, attachments, reuseWithinMs }: SendRequest): Promise<Named | undefined> {
  if (!("read" in audience) || at !== undefined || attachments?.length || reuseWithinMs !== undefined) return undefined;
  let only: Named | undefined;
  for await (const entries of audience.read()) {
    for (const entry of entries) {
      if (only || entry.kind !== "recipient") return undefined;
      only = namedBy(entry);
    }
  }
  return warningsOf(audience).length > 0 ? undefined : only;
}

/** Gives nothing for a send whose key was taken. */
async function storeTogether(dearly: Dearly, singles: readonly Single[]): Promise<(Send | undefined)[]> {
  const versions = new Map<string, TemplateVersion>();
  const sends: { record: SingleSend; version: TemplateVersion }[] = [];
  const needs = needsToRoute(singles.map(({ draft }) => draft));
  for (const person of await loadPeople(dearly.db, singles, needs)) {
    const { draft } = person.source;
    const version = versions.get(versionKeyOf(draft)) ?? (await draft.template.freeze(dearly.db));
    versions.set(versionKeyOf(draft), version);
    sends.push({ record: singleSendOf(dearly, person, version), version });
  }

  const due = await insertSingleSends(
    dearly.db,
    sends.map(({ record }) => record),
  );
  dearly.queue.wake(due.map(({ batch, route, priority }) => ({ batch, route, priority })));
  const batchesBySend = groupBy(due, (batch) => batch.send);
  return sends.map(({ record, version }) => {
    const createdAt = batchesBySend.get(record.id)?.[0]?.createdAt;
    const written = { deliveries: record.deliveries.length, notes: null };
    return createdAt && describeNewSend(record, version, { ...written, createdAt, nextDueAt: createdAt });
  });
}

/** The same files are another version when they come with the call, or by their number. */
function versionKeyOf({ template, request: { template: ref } }: Draft): string {
  return `${template.source.digest} ${typeof ref === "string" ? "newest" : "version" in ref ? ref.version : "given"}`;
}

function singleSendOf(
  dearly: Dearly,
  { source, profile, customer }: Person<Single>,
  version: TemplateVersion,
): SingleSend {
  const { draft, ...recipient } = source;
  return {
    ...recordOf(dearly, { ...draft, version }),
    priority: priorityOf(draft.template.compiled.kind, 1),
    expiresAfterMs: draft.request.expiresAfterMs ?? null,
    deliveries: routesFor(dearly.project, draft, profile).map(([channel, route]) => ({
      ...recipient,
      channel,
      route,
      personId: profile?.id ?? null,
      address: addressOf(channel, customer),
    })),
  };
}
