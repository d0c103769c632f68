import {
  campaignVersionById,
  type CampaignSource,
  findCampaignVersion,
  listPublished,
} from "../../store/campaigns/versions.js";
import type { Dearly } from "../runtime/open.js";
import { listCampaignFiles, readCampaignFile } from "./folder.js";

export interface Pulled extends CampaignSource {
  /** From the project's folder. */
  path: string;
  changed: boolean;
  /** Whether the file has edits that came after the published text. */
  losesEdits: boolean;
}

/** What writing each published campaign to the project's folder would do. */
export async function planPull({ db, project }: Dearly): Promise<Pulled[]> {
  const files = await listCampaignFiles(project);
  const plan: Pulled[] = [];
  for (const { name, versionId } of await listPublished(db)) {
    const { source } = await campaignVersionById(db, versionId);
    const file = files.find((entry) => entry.name === name);
    const local = file && (await readCampaignFile(file));
    // A journey stores the text that it begins with, so a file that is stored may still be newer than what was published.
    const losesEdits = local !== undefined && ((await findCampaignVersion(db, local)) ?? Infinity) > versionId;
    plan.push({
      name,
      source,
      path: file?.path ?? `campaigns/${name}.yaml`,
      changed: local?.source !== source,
      losesEdits,
    });
  }
  return plan;
}
