import { digestOf } from "../../core/digest.js";
import { DearlyError } from "../../core/errors.js";
import { unifyNewlines } from "../../core/text.js";
import { asError, type Finding } from "../../message/check/finding.js";
import {
  campaignVersionById,
  type CampaignSource,
  listPublished,
  markPublished,
  saveCampaignVersion,
} from "../../store/campaigns/versions.js";
import type { Queryable } from "../../store/database.js";
import { lockEach, LOCKS } from "../../store/locks.js";
import { loadSegments } from "../people/segments/catalog.js";
import { hasTemplatesFolder } from "../render/template-catalog.js";
import { resolveTemplate } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { invalidCampaign } from "./catalog.js";
import { checkSends } from "./check.js";
import { compileCampaign } from "./compile.js";
import { listCampaignFiles, readCampaignFile, writeCampaignFile } from "./folder.js";
import { filterProblems } from "./trigger-filters.js";
import { watchFromNow } from "./watches/registry.js";

// A campaign's text, for an editor.

export interface EditableCampaign extends CampaignSource {
  /** Its file, if it is in the project's folder. */
  path: string | null;
  digest: string;
}

export async function findCampaignSource(
  dearly: Dearly,
  name: string,
  db: Queryable = dearly.db,
): Promise<EditableCampaign | undefined> {
  const file = (await listCampaignFiles(dearly.project)).find((entry) => entry.name === name);
  const published = file ? undefined : (await listPublished(db)).find((entry) => entry.name === name);
  const found = file ? await readCampaignFile(file) : published && (await campaignVersionById(db, published.versionId));
  return found && { name, source: found.source, path: file?.path ?? null, digest: digestOf(found.source) };
}

/** What `dearly check` would say of it, with the templates and segments that this server has. */
export async function checkCampaignSource(dearly: Dearly, { name, source }: CampaignSource): Promise<Finding[]> {
  const { campaign, problems } = compileCampaign(dearly.project, { name, source: unifyNewlines(source) });
  if (!campaign) return problems.map(asError);
  return [
    ...(await checkSends(dearly.project, campaign, async (ref) => (await resolveTemplate(dearly, ref)).source)),
    ...(await filterProblems(campaign, () => loadSegments(dearly))).map(asError),
  ];
}

/** The text as it is stored. Throws if it has errors. */
export async function checkedSource(dearly: Dearly, given: CampaignSource): Promise<CampaignSource> {
  const errors = (await checkCampaignSource(dearly, given)).filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw invalidCampaign(given.name, errors);
  return { name: given.name, source: unifyNewlines(given.source) };
}

/**
 * Saves a campaign where it runs from: its file, or else the database. It is live at once, so it must pass its checks.
 * `expected` is the digest that the caller read, or null if it expects no campaign.
 */
export async function saveCampaignSource(
  dearly: Dearly,
  given: CampaignSource,
  expected: string | null,
): Promise<EditableCampaign> {
  const { name, source } = await checkedSource(dearly, given);
  const saved = await dearly.db.transaction(async (transaction) => {
    await lockEach(transaction, LOCKS.sendRequest, ["saving a campaign"]);
    const current = await findCampaignSource(dearly, name, transaction);
    if (expected !== (current?.digest ?? null)) {
      const fault =
        expected === null
          ? "exists already. Choose another name"
          : "has changed since you read it. Redo your edits on it as it is now";
      throw new DearlyError("conflict", `The campaign ${name} ${fault}.`);
    }
    const path = current ? current.path : hasTemplatesFolder(dearly.project) ? `campaigns/${name}.yaml` : null;
    if (path) await writeCampaignFile(dearly.project, { path, source });
    else await markPublished(transaction, name, await saveCampaignVersion(transaction, { name, source }));
    return { name, source, path, digest: digestOf(source) };
  });
  await watchFromNow(dearly);
  return saved;
}
