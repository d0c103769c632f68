import { randomUUID } from "node:crypto";
import type { Filter } from "../../audience/filter.js";
import { HOUR } from "../../core/duration.js";
import { DearlyError } from "../../core/errors.js";
import type { Attributes, Channel } from "../../core/vocabulary.js";
import { onlyRow } from "../../store/database.js";
import { countDrafts, findDrafts, removeDraft, type StoredDraft, upsertDraft } from "../../store/sends/send-drafts.js";
import { findSendRecords, findSummaries } from "../../store/sends/sends.js";
import { findTest, type StoredTest } from "../../store/sends/tests.js";
import type { SendContext } from "../render/context.js";
import type { Dearly } from "../runtime/open.js";
import type { Choices } from "./choices.js";
import { getSend } from "./sends.js";

/** As much of a send as someone has chosen. None of it is checked until it is sent. */
export interface DraftContent {
  name?: string;
  template?: string;
  channels?: Channel[];
  trigger?: Attributes;
  filter?: Filter;
  /** An uploaded file with the options to read it by. The file itself lasts a day. */
  upload?: { id: string } & Attributes;
  at?: string;
  versus?: string[];
  test?: { percent?: number; pick_after?: string; by?: "clicks" | "opens" };
}

export type SavedDraft = StoredDraft<DraftContent>;

const MOST_DRAFTS = 200;
const LARGEST_DRAFT = 256 * 1024;

/** The newest first. */
export function listDrafts({ db }: Dearly): Promise<SavedDraft[]> {
  return findDrafts(db);
}

export async function getDraft({ db }: Dearly, id: string): Promise<SavedDraft> {
  const [draft] = await findDrafts<DraftContent>(db, id);
  if (draft) return draft;
  throw new DearlyError("not_found", `There is no draft ${JSON.stringify(id)}. It may have been sent or deleted.`);
}

/** Makes a draft, or with `id` replaces one. */
export async function saveDraft(dearly: Dearly, content: DraftContent, id?: string): Promise<SavedDraft> {
  if (JSON.stringify(content).length > LARGEST_DRAFT)
    throw new DearlyError("too_large", `A draft holds ${LARGEST_DRAFT / 1024} KiB at most. Give it less trigger data.`);
  if (id !== undefined) await getDraft(dearly, id);
  else if ((await countDrafts(dearly.db)) >= MOST_DRAFTS)
    throw new DearlyError("conflict", `There are ${MOST_DRAFTS} drafts, which is the most. Delete some first.`);
  return upsertDraft(dearly.db, id ?? `draft_${randomUUID().replaceAll("-", "").slice(0, 12)}`, content);
}

export async function deleteDraft(dearly: Dearly, id: string): Promise<void> {
  await removeDraft(dearly.db, (await getDraft(dearly, id)).id);
}

/** What another send like this one would start from. Its time, its attachments and a file's rows are not carried over. */
export async function contentOfSend(dearly: Dearly, id: string): Promise<DraftContent> {
  const { name, template, version, channels, campaign } = await getSend(dearly, id);
  if (version === 0 || campaign !== null) {
    const cause = campaign === null ? "brought its own content" : `is a step of the campaign ${campaign}`;
    throw new DearlyError("conflict", `Send ${id} ${cause}, so it cannot be duplicated.`);
  }
  const { trigger } = onlyRow(await findSendRecords(dearly.db, [id])).context as SendContext;
  const { notes } = onlyRow(await findSummaries<Choices>(dearly.db, { id, limit: 1 }));
  const test = await findTest(dearly.db, id);
  return {
    name: name ?? undefined,
    template,
    channels,
    trigger,
    filter: notes?.chosenFilter,
    ...(test && draftOf(test)),
  };
}

function draftOf({ templates, metric, percent, pickAfterMs }: StoredTest): Pick<DraftContent, "versus" | "test"> {
  return {
    versus: templates.slice(1),
    test: {
      percent: percent ?? undefined,
      pick_after: pickAfterMs ? `${Number((pickAfterMs / HOUR).toFixed(9))}h` : undefined,
      by: metric === "opened" ? "opens" : "clicks",
    },
  };
}

/** Makes a draft from a send. */
export async function duplicateSend(dearly: Dearly, id: string): Promise<SavedDraft> {
  return saveDraft(dearly, await contentOfSend(dearly, id));
}
