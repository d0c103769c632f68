import { readdir, rmdir } from "node:fs/promises";
import { join } from "node:path";
import { DearlyError } from "../../core/errors.js";
import { listTemplateNames, writeTemplateSource } from "../../message/source.js";
import { findNextSteps } from "../../store/campaigns/versions.js";
import { archiveVersions, lockTemplates } from "../../store/runtime/template-versions.js";
import { findSource } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { sendsAhead } from "./ahead.js";
import { catalogOf } from "./catalog.js";

/** Takes a template out of use, and out of the project's folder. Its versions stay, with one of the folder's files. */
export async function archiveTemplate(dearly: Dearly, name: string): Promise<void> {
  const { db, project } = dearly;
  const found = await findSource(dearly, name, db);
  const users = [...(await campaignsSending(dearly, name)), ...(await templatesIncluding(dearly, name))];
  if (users.length > 0)
    throw new DearlyError("conflict", `${name} is used by ${users.join(" and ")}. Change that first.`);
  const unfinished = await campaignsYetToSend(dearly, name);
  if (unfinished.length > 0) {
    const message = `Journeys of ${unfinished.join(" and ")} have yet to send ${name}. Let them end, or cancel them.`;
    throw new DearlyError("conflict", message);
  }

  // Committed before any file goes, so that no fault can lose an edit.
  const kept = await found.freeze(db);
  await db.transaction(async (transaction) => {
    await lockTemplates(transaction);
    await archiveVersions(transaction, name);
    const local = await dearly.templates.readFolder(name);
    if (!local) return;
    if (local.digest !== kept.digest) throw new DearlyError("conflict", `${name} was just changed. Look at it again.`);
    await writeTemplateSource(project.templatesDir, { name, files: {} });
    await removeEmptyFolders(join(project.templatesDir, name));
  });
}

async function campaignsSending(dearly: Dearly, template: string): Promise<string[]> {
  const standing = await catalogOf(dearly).current(dearly.db);
  return standing
    .filter(({ campaign }) =>
      campaign?.steps.some(({ action }) => action.type === "send" && action.template === template),
    )
    .map(({ name }) => `the campaign ${name}`);
}

/** A journey keeps the steps that it began with, when its campaign is edited or removed. */
async function campaignsYetToSend(dearly: Dearly, template: string): Promise<string[]> {
  const names = new Set<string>();
  for (const { versionId, step } of await findNextSteps(dearly.db)) {
    const { campaign } = await catalogOf(dearly).version(dearly.db, versionId);
    if (campaign && sendsAhead(campaign, step).some((send) => send.template === template)) names.add(campaign.name);
  }
  return [...names];
}

/** A stored template has its own copy of what it includes, so only those in the folder count. */
async function templatesIncluding({ project, templates }: Dearly, name: string): Promise<string[]> {
  const others = (await listTemplateNames(project.templatesDir)).filter((other) => other !== name);
  const sources = await Promise.all(others.map((other) => templates.readFolder(other).catch(() => undefined)));
  return others
    .filter((_, place) => Object.keys(sources[place]?.files ?? {}).some((path) => path.startsWith(`${name}/`)))
    .map((other) => `the template ${other}`);
}

/** Images and other files that no version holds stay where they are. */
async function removeEmptyFolders(folder: string): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) await removeEmptyFolders(join(folder, entry.name));
  }
  await rmdir(folder).catch(() => undefined);
}
