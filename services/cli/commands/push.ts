import type { Command } from "commander";
import type { Project } from "../../../shared/config/project.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { readTemplateSource } from "../../../shared/message/source.js";
import { checkCampaigns } from "../../../shared/pipeline/campaigns/check.js";
import { readCampaignSources } from "../../../shared/pipeline/campaigns/folder.js";
import { publishCampaign } from "../../../shared/pipeline/campaigns/manage.js";
import {
  publishSegments,
  readSegmentSources,
  refuseBadSegments,
} from "../../../shared/pipeline/people/segments/manage.js";
import type { CampaignSource } from "../../../shared/pipeline/campaigns/records.js";
import { planCollectionsPush } from "../../../shared/pipeline/render/collections/files.js";
import { planImagesPush } from "../../../shared/pipeline/render/image-files.js";
import { listTemplates } from "../../../shared/pipeline/render/template-versions.js";
import { publishTemplate } from "../../../shared/pipeline/render/templates.js";
import { contentOf } from "../../../shared/pipeline/runtime/template-folder.js";
import { examples, type JsonFlag, jsonOption, toTemplateNames } from "../options.js";
import { currentProject, templatesAsked } from "../project.js";
import { withDearly } from "../session.js";
import { type Change, showChanges } from "../views/changes.js";

export function define(command: Command): void {
  command
    .description(
      "Store the project's templates and their images, collections, segments and campaigns, for processes that share the database but not this folder. " +
        "All are checked before any is stored.",
    )
    .argument("[templates...]", "Only these templates, and no campaigns", toTemplateNames)
    .addOption(jsonOption())
    .addHelpText("after", examples("push", "push welcome"))
    .action(run);
}

async function run(asked: string[], flags: JsonFlag): Promise<void> {
  const project = await currentProject();
  const names = await templatesAsked(project, asked);
  const sources = await Promise.all(names.map((name) => readTemplateSource(project.templatesDir, name)));
  await withDearly(
    async (dearly) => {
      for (const source of sources) await dearly.templates.compile(contentOf(source));
      const segments = asked.length === 0 ? await readSegmentSources(project) : [];
      await refuseBadSegments(dearly, segments);
      const campaigns = asked.length === 0 ? await checkedCampaigns(project) : [];
      const pushCollections = asked.length === 0 ? await planCollectionsPush(dearly) : undefined;
      const pushImages = await planImagesPush(dearly, sources);
      const before = new Set((await listTemplates(dearly)).map(({ id }) => id));
      // Before the templates that read them.
      const changes: Change[] = ((await pushCollections?.()) ?? []).map((change) => ({
        kind: "collection",
        ...change,
      }));
      for (const change of await pushImages()) changes.push({ kind: "image", ...change });
      for (const source of sources) {
        const { id, name, version } = await publishTemplate(dearly, source);
        changes.push({ kind: "template", name, version, changed: !before.has(id) });
      }
      for (const change of await publishSegments(dearly, segments)) changes.push({ kind: "segment", ...change });
      for (const campaign of campaigns) {
        changes.push({ kind: "campaign", name: campaign.name, ...(await publishCampaign(dearly, campaign)) });
      }
      await showChanges(changes, "stored", flags);
    },
    { project },
  );
}

async function checkedCampaigns(project: Project): Promise<CampaignSource[]> {
  // A template or segment that the folder lacks may be stored, which publishing finds out.
  const problems = (await checkCampaigns(project)).filter(
    ({ severity, code }) => severity === "error" && code !== "unknown_template" && code !== "unknown_segment",
  );
  if (problems.length > 0) throw new DearlyError("invalid_template", "A campaign has mistakes.", { problems });
  return readCampaignSources(project);
}
