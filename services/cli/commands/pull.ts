import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { DearlyError } from "../../../shared/core/errors.js";
import { readTextFile } from "../../../shared/core/text.js";
import { listTemplateNames, readTemplateSource, writeTemplateSource } from "../../../shared/message/source.js";
import { writeCampaignFile } from "../../../shared/pipeline/campaigns/folder.js";
import { planPull } from "../../../shared/pipeline/campaigns/pull.js";
import { planSegmentPull, writeSegmentFile } from "../../../shared/pipeline/people/segments/manage.js";
import { planCollectionsPull } from "../../../shared/pipeline/render/collections/files.js";
import { pullImages } from "../../../shared/pipeline/render/image-files.js";
import {
  findVersion,
  listTemplates,
  listVersions,
  type StoredTemplate,
  versionById,
} from "../../../shared/pipeline/render/template-versions.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { examples, type JsonFlag, jsonOption, toTemplateNames } from "../options.js";
import { withDearly } from "../session.js";
import { stderr } from "../terminal/screen.js";
import { showChanges } from "../views/changes.js";
import { warningLines } from "../views/problems.js";

interface Flags extends JsonFlag {
  force?: true;
}

/** Text by path below templates/. A file that does not exist has none. */
type Files = Map<string, string | undefined>;

export function define(command: Command): void {
  command
    .description(
      "Write the stored templates and their images, collections, segments and campaigns to the project's folder. Edits that were never stored are safe.",
    )
    .argument("[templates...]", "Only these templates, and no campaigns", toTemplateNames)
    .option("--force", "Overwrite edits that were never stored")
    .addOption(jsonOption())
    .addHelpText("after", examples("pull", "pull welcome --force"))
    .action((asked: string[], flags: Flags) => withDearly((dearly) => run(dearly, asked, flags)));
}

async function run(dearly: Dearly, asked: string[], flags: Flags): Promise<void> {
  const { templatesDir } = dearly.project;
  const templates = await newestVersions(dearly, asked);
  const campaigns = asked.length === 0 ? await planPull(dearly) : [];
  const segments = asked.length === 0 ? await planSegmentPull(dearly) : [];
  const collections = asked.length === 0 ? await planCollectionsPull(dearly) : [];
  if (templates.length + collections.length + segments.length + campaigns.length === 0) {
    throw new DearlyError("not_found", "No template is stored yet. Store some with: dearly push");
  }
  // Templates share layouts and snippets, and the copy that was stored last wins.
  const wanted: Files = new Map(templates.flatMap(({ files }) => Object.entries(files)));
  const changing = await filesThatChange(templatesDir, templates, wanted);
  const unsaved = [
    ...(await neverStored(dearly, changing)).map((path) => `templates/${path}`),
    ...[...collections, ...segments, ...campaigns].filter(({ losesEdits }) => losesEdits).map(({ path }) => path),
  ];
  if (unsaved.length > 0 && !flags.force) {
    const fix = "Run dearly push to keep them, or add --force.";
    throw new DearlyError("conflict", `This would lose your edits to ${unsaved.join(", ")}.\n${fix}`);
  }

  const changes = [];
  for (const { name, version, files } of templates) {
    const newest = Object.entries(files).map(([path, text]) => [path, wanted.get(path) ?? text] as const);
    await writeTemplateSource(templatesDir, { name, files: Object.fromEntries(newest) });
    const changed = [...changing.keys()].some((path) => path in files || path.startsWith(`${name}/`));
    changes.push({ kind: "template", name, version, changed });
  }
  const images = await pullImages(dearly, templates);
  for (const change of images.changes) changes.push({ kind: "image", ...change });
  for (const { name, changed, write } of collections) {
    if (changed) await write();
    changes.push({ kind: "collection", name, changed });
  }
  for (const segment of segments) {
    if (segment.changed) await writeSegmentFile(dearly.project, segment);
    changes.push({ kind: "segment", name: segment.name, changed: segment.changed });
  }
  for (const campaign of campaigns) {
    if (campaign.changed) await writeCampaignFile(dearly.project, campaign);
    changes.push({ kind: "campaign", name: campaign.name, changed: campaign.changed });
  }
  await showChanges(changes, "written", flags);
  if (images.warnings.length > 0) stderr.lines(warningLines(images.warnings));
}

/** In the order that they were stored. */
async function newestVersions(dearly: Dearly, asked: string[]): Promise<StoredTemplate[]> {
  const names = asked.length > 0 ? asked : (await listTemplates(dearly)).map(({ name }) => name);
  const templates: StoredTemplate[] = [];
  for (const name of names) {
    const stored = await findVersion(dearly, name);
    if (!stored)
      throw new DearlyError("not_found", `No template named ${name} is stored. Without a name, all are pulled.`);
    templates.push(stored);
  }
  return templates.sort((a, b) => a.id - b.id);
}

/** The files that pulling would add, overwrite or remove, with the text that each has now. */
async function filesThatChange(templatesDir: string, templates: StoredTemplate[], wanted: Files): Promise<Files> {
  const paths = new Set(wanted.keys());
  const present = await listTemplateNames(templatesDir);
  for (const { name } of templates.filter((template) => present.includes(template.name))) {
    const { files } = await readTemplateSource(templatesDir, name);
    for (const path of Object.keys(files)) if (path.startsWith(`${name}/`)) paths.add(path);
  }

  const changing: Files = new Map();
  for (const path of paths) {
    const file = join(templatesDir, path);
    const text = existsSync(file) ? await readTextFile(file) : undefined;
    if (text !== wanted.get(path)) changing.set(path, text);
  }
  return changing;
}

/** The paths whose text no stored version has. */
async function neverStored(dearly: Dearly, files: Files): Promise<string[]> {
  let left = [...files].filter(([, text]) => text !== undefined);
  for (const { name } of await listTemplates(dearly)) {
    for (const { id } of await listVersions(dearly, name)) {
      if (left.length === 0) return [];
      const stored = await versionById(dearly, id);
      left = left.filter(([path, text]) => stored.files[path] !== text);
    }
  }
  return left.map(([path]) => path);
}
