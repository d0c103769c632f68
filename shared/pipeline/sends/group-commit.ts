import { grouped } from "../../core/grouped.js";
import { groupBy } from "../../core/lists.js";
import { isTransientError, onlyRow, type Queryable } from "../../store/database.js";
import type { TemplateVersion } from "../../store/runtime/template-versions.js";
import { findByKey } from "../../store/sends/sends.js";
import { namedBy, warningsOf } from "../people/audience.js";
import { loadPeople, type Named } from "../people/profiles.js";
import type { Dearly } from "../runtime/open.js";
import { type Draft, draftSend, needsToRoute } from "./draft.js";
import { enqueue, PendingSend } from "./enqueue.js";
import { send, type SendResult } from "./send.js";
import type { Send, SendRequest } from "./types.js";

export const SENDS_PER_COMMIT = 200;

/** A recipient, with the send that is theirs alone. */
export interface Single extends Named {
  draft: Draft;
}

/**
 * `send` for a server. Sends to one recipient that arrive together share their queries and one commit, since a send's
 * own round trips cost many times what its rows do. Any other send goes the usual way.
 */
export function sharedSender(dearly: Dearly): (request: SendRequest) => Promise<SendResult> {
  const store = grouped<Single, Send | undefined>(
    (singles) => storeTogether(dearly, dearly.db, singles).catch((error: unknown) => eachAlone(dearly, singles, error)),
    SENDS_PER_COMMIT,
  );

  return async (request) => {
    const single = await draftSingle(dearly, request);
    const stored = single && (await store(single));
    return stored ? { send: stored, created: true } : send(dearly, request);
  };
}

/** After a group has failed, each tries alone and fails alone. But when the connection broke, it may have committed. */
export function eachAlone({ log }: Dearly, group: readonly unknown[], error: unknown): undefined[] {
  if (isTransientError(error)) throw error;
  log.warn({ err: error }, "Sends could not be stored together, so each is stored alone");
  return group.map(() => undefined);
}

/** Checks a send, unless it cannot be stored together with others. */
export async function draftSingle(dearly: Dearly, request: SendRequest): Promise<Single | undefined> {
  const { key, template } = request;
  const recipient = await onlyRecipient(request);
  if (!recipient) return undefined;
  // Storing a repeated call's own content again would bring it back after its recipient was erased.
  if (key !== undefined && typeof template !== "string" && (await findByKey(dearly.db, key))) return undefined;
  return { draft: await draftSend(dearly, request), ...recipient };
}

/** Gives nothing for a send that has a schedule, notes to keep, or a size that would slow the others. */
async function onlyRecipient({
  audience,
  name,
  at,
  attachments,
  reuseWithinMs,
  versus,
}: SendRequest): Promise<Named | undefined> {
  if (versus?.length || name !== undefined) return undefined;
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

/** Gives nothing for a send whose key was taken, or whose person changed just then. `db` may be a transaction. */
export async function storeTogether(
  dearly: Dearly,
  db: Queryable,
  singles: readonly Single[],
): Promise<(Send | undefined)[]> {
  const drafts = singles.map(({ draft }) => draft);
  const versions = new Map<Draft, TemplateVersion>();
  // In order, so that two transactions with the same templates cannot deadlock.
  for (const [, alike] of [...groupBy(drafts, versionKeyOf)].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const version = await onlyRow(alike).template.freeze(db);
    for (const draft of alike) versions.set(draft, version);
  }
  const sends = (await loadPeople(db, singles, needsToRoute(drafts))).map((person) => {
    const { draft } = person.source;
    const version = versions.get(draft) as TemplateVersion;
    const pending = new PendingSend(dearly, { version, personId: person.profile?.id, ...draft });
    pending.add(person);
    return pending;
  });
  await enqueue(dearly, db, sends);
  return sends.map((pending) => pending.describe());
}

/** The same files are another version when they come with the call, or by their number. */
function versionKeyOf({ template, request: { template: ref } }: Draft): string {
  return `${template.source.digest} ${typeof ref === "string" ? "newest" : "version" in ref ? ref.version : "given"}`;
}
