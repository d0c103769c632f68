import { type Command, Option } from "commander";
import { compileOptions } from "../../../shared/config/compile-options.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { readJsonObject } from "../../../shared/core/json-file.js";
import type { Attributes, Channel } from "../../../shared/core/vocabulary.js";
import { compileTemplate } from "../../../shared/message/compile.js";
import { type Preview, previewTemplate } from "../../../shared/message/preview.js";
import { inputFromContext, samplesOf } from "../../../shared/message/samples.js";
import { readTemplateSource } from "../../../shared/message/source.js";
import type { CompiledTemplate, RenderInput, TemplateSource } from "../../../shared/message/types.js";
import { chooseChannels } from "../../../shared/pipeline/runtime/routes.js";
import { writeEmailFiles } from "../email-files.js";
import { failIf } from "../exit-status.js";
import { channelOption, examples, type JsonFlag, jsonOption, toTemplateName } from "../options.js";
import { currentProject } from "../project.js";
import { printJson, stderr, stdout } from "../terminal/screen.js";
import { dim, MARKS, type Text } from "../terminal/text.js";
import { messageLines } from "../views/messages.js";
import { fromDisk, markedProblem } from "../views/problems.js";

interface Flags extends JsonFlag {
  data?: string;
  sample?: string;
  person?: string;
  channel?: Channel[];
  out?: string;
  sendTo?: string;
}

const ROOTS = ["customer", "trigger", "event", "journey", "objects", "campaign", "collections", "feeds"];

export function define(command: Command): void {
  command
    .description("Show a template on each of its channels. Only --person and --send-to need the database.")
    .argument("<template>", "The name of a folder in templates/", toTemplateName)
    .option("--data <file>", 'A context, such as { "customer": { ... }, "trigger": { ... } }')
    .addOption(new Option("--sample <name>", "A file in the template's samples/. Default: the first").conflicts("data"))
    .option("--person <person>", "A stored person's id or email, in place of the context's customer")
    .addOption(channelOption())
    .option("--out <folder>", "Write the email there, as .html and .eml")
    .option("--send-to <address>", "Send this very message to one email address or phone number, as a test")
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples("preview welcome", "preview promotion --sample french --out previews --send-to me@example.com"),
    )
    .action(run);
}

async function run(name: string, flags: Flags): Promise<void> {
  const needsStore = flags.person !== undefined || flags.sendTo !== undefined;
  const project = await currentProject({ secretsOptional: !needsStore });
  const source = await readTemplateSource(project.templatesDir, name);
  const compiled = await compileTemplate(source, compileOptions(project));
  const channels = chooseChannels(compiled, flags.channel);
  const context = await contextOf(source, flags);
  if (!needsStore) {
    const data = compiled.needs && (await import("../../../shared/pipeline/render/data.js"));
    const input = inputFromContext(context);
    const loaded = await data?.withLoadedData({ project }, compiled, input, { channels });
    return void (await show(compiled, loaded ?? input, channels, flags));
  }

  // Loaded only now, since the database's driver and the queue would slow every other preview.
  const [{ withDearly }, { requirePerson }, { previewInput }, { testSend }] = await Promise.all([
    import("../session.js"),
    import("../../../shared/pipeline/people/find.js"),
    import("../../../shared/pipeline/rehearsal/preview.js"),
    import("../test-send.js"),
  ]);
  await withDearly(
    async (dearly) => {
      const stored = flags.person === undefined ? undefined : await requirePerson(dearly.db, flags.person);
      const request = { template: source, person: stored && { personId: stored.id }, context, channels };
      const isWhole = await show(compiled, await previewInput(dearly, compiled, request), channels, flags);
      if (isWhole && flags.sendTo !== undefined) await testSend(dearly, request, flags.sendTo);
    },
    { project },
  );
}

async function contextOf(source: TemplateSource, { data, sample, person }: Flags): Promise<Attributes> {
  if (data !== undefined) {
    const context = await readJsonObject(data);
    if (Object.keys(context).length > 0 && !ROOTS.some((root) => root in context)) {
      stderr.line(
        MARKS.warning,
        ` ${data} has no "customer" or "trigger". For a preview, wrap trigger data as { "trigger": ... }.`,
      );
    }
    return context;
  }

  const samples = samplesOf(source);
  const names = Object.keys(samples);
  const chosen = sample?.replace(/^.*[/\\]|\.json$/g, "") ?? names[0];
  if (chosen === undefined) {
    if (person === undefined)
      stderr.line(
        MARKS.warning,
        ` There is no data. Add templates/${source.name}/samples/default.json, or --data FILE.`,
      );
    return {};
  }
  if (!names.includes(chosen)) {
    const choices = names.length > 0 ? `Its samples are ${names.join(", ")}.` : "It has none.";
    throw new DearlyError("not_found", `${source.name} has no sample named ${chosen}. ${choices}`);
  }
  stderr.line(dim(`With templates/${source.name}/samples/${chosen}.json`));
  return samples[chosen] ?? {};
}

/** Tells whether every channel rendered. */
async function show(
  template: CompiledTemplate,
  input: RenderInput,
  channels: Channel[],
  flags: Flags,
): Promise<boolean> {
  const preview = await previewTemplate(template, input, channels);
  if (flags.json) await printJson(preview);
  else stdout.lines(previewLines(preview));
  if (flags.out !== undefined) {
    const email = channels.includes("email") ? await template.render("email", input) : undefined;
    await writeEmailFiles(flags.out, template.name, email);
  }
  failIf(!preview.ok);
  return preview.ok;
}

function previewLines({ messages, problems, warnings, skips = [] }: Preview): Text[] {
  const blocks = [
    messageLines(messages),
    skips.map(({ channel, message }): Text => [MARKS.skipped, ` The ${channel} message is skipped: `, message]),
    ...problems.map((problem) => markedProblem(problem)),
    ...warnings.map((warning) => markedProblem(warning, fromDisk, true)),
  ];
  return blocks.filter((lines) => lines.length > 0).flatMap((lines, index) => (index === 0 ? lines : ["", ...lines]));
}
