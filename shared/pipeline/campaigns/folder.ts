import { mkdir, readdir, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { z } from "zod";
import type { Project } from "../../config/project.js";
import { codeOf, DearlyError, messageOf } from "../../core/errors.js";
import { replaceFile } from "../../core/replace-file.js";
import { readTextFile, unreadableFile } from "../../core/text.js";
import type { CampaignSource } from "../../store/campaigns/versions.js";

export const MAX_SOURCE_SIZE = 200_000;
const NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_. -]{0,99}$/u;

export const campaignNameSchema = z
  .string()
  .regex(NAME, "A campaign's name starts with a letter or digit, and goes on with those, dashes, dots or underscores");

export interface CampaignFileEntry {
  name: string;
  /** From the project's folder. */
  path: string;
  fullPath: string;
  size: number;
  /** Differs after any change to the file. */
  stamp: string;
}

/** The campaigns in the project's folder, by name. Hidden files and editors' backups are left out. */
export async function listCampaignFiles({ campaignsDir }: Project): Promise<CampaignFileEntry[]> {
  const files = await readdir(campaignsDir).catch((error: unknown) => {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return [];
    throw unreadableFile(campaignsDir, error);
  });
  const entries = files.sort().map(async (file): Promise<CampaignFileEntry | []> => {
    const [, name = ""] = /^(.*)\.ya?ml$/i.exec(file) ?? [];
    const fullPath = join(campaignsDir, file);
    const facts = NAME.test(name) && (await stat(fullPath).catch(() => undefined));
    if (!facts || !facts.isFile()) return [];
    const { size, ino, ctimeMs } = facts;
    return { name, path: `campaigns/${file}`, fullPath, size, stamp: [file, size, ino, ctimeMs].join() };
  });
  return (await Promise.all(entries)).flat();
}

export async function readCampaignFile(entry: CampaignFileEntry): Promise<CampaignSource & { path: string }> {
  const { name, path, fullPath, size } = entry;
  if (size > MAX_SOURCE_SIZE) {
    throw new DearlyError("too_large", `${path} is over ${MAX_SOURCE_SIZE / 1000} kB. Split the campaign.`);
  }
  return { name, path, source: await readTextFile(fullPath) };
}

export async function readCampaignSources(project: Project): Promise<CampaignSource[]> {
  const sources = await Promise.all((await listCampaignFiles(project)).map(readCampaignFile));
  return sources.map(({ name, source }) => ({ name, source }));
}

export async function writeCampaignFile(
  { campaignsDir }: Project,
  { path, source }: { path: string; source: string },
): Promise<void> {
  try {
    await mkdir(campaignsDir, { recursive: true });
    // A campaign is live as soon as it is saved, and half of its file may be a valid one with fewer steps.
    await replaceFile(join(campaignsDir, basename(path)), source);
  } catch (cause) {
    throw new DearlyError("invalid_input", `Cannot write ${path}: ${messageOf(cause)}`, { cause });
  }
}
