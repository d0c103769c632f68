import type { Command } from "commander";
import { readTemplateSource } from "../../../shared/message/source.js";
import { publishTemplate } from "../../../shared/pipeline/templates.js";
import { contentOf } from "../../../shared/pipeline/template-cache.js";
import { listTemplates } from "../../../shared/store/template-versions.js";
import { examples, type JsonFlag, jsonOption, toTemplateNames } from "../options.js";
import { currentProject, templatesAsked } from "../project.js";
import { withDearly } from "../session.js";
import { showChanges } from "../views/changes.js";

export function define(command: Command): void {
  command
    .description(
      "Store the project's templates and campaigns, for processes that share the database but not this folder. " +
        "If one is broken, none is stored.",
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
      const before = new Set((await listTemplates(dearly.db)).map(({ id }) => id));
      const changes = [];
      for (const source of sources) {
        const { id, name, version } = await publishTemplate(dearly, source);
        changes.push({ kind: "template", name, version, changed: !before.has(id) });
      }
      await showChanges(changes, "stored", flags);
    },
    { project },
  );
}
