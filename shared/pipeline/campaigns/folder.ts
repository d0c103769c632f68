import { z } from "zod";
import type { Project } from "../../config/project.js";
import type { CampaignSource } from "../../store/campaigns/versions.js";
import { FILE_NAME, listYamlFiles, readYamlFile, writeYamlFile, type YamlFile } from "../runtime/yaml-folder.js";

export {
  MAX_SOURCE_SIZE,
  readYamlFile as readCampaignFile,
  type YamlFile as CampaignFileEntry,
} from "../runtime/yaml-folder.js";

export const campaignNameSchema = z
  .string()
  .regex(
    FILE_NAME,
    "A campaign's name starts with a letter or digit, and goes on with those, dashes, dots or underscores",
  );

export function listCampaignFiles({ campaignsDir }: Project): Promise<YamlFile[]> {
  return listYamlFiles(campaignsDir);
}

export async function readCampaignSources(project: Project): Promise<CampaignSource[]> {
  const sources = await Promise.all((await listCampaignFiles(project)).map(readYamlFile));
  return sources.map(({ name, source }) => ({ name, source }));
}

export function writeCampaignFile({ campaignsDir }: Project, file: { path: string; source: string }): Promise<void> {
  return writeYamlFile(campaignsDir, file);
}
