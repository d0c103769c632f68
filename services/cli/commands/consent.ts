import type { Command } from "commander";
import { applyConsent, findUnappliedConsent } from "../../../shared/pipeline/consent/unapplied.js";
import { applyCommand } from "../doctor/consent.js";
import { examples, type JsonFlag, jsonOption } from "../options.js";
import { withDearly } from "../session.js";
import { counted } from "../terminal/format.js";
import { printJson, stdout } from "../terminal/screen.js";
import { MARKS } from "../terminal/text.js";

export function define(command: Command): void {
  command.addHelpText("after", examples("consent", "consent apply status"));
  command
    .command("list", { isDefault: true })
    .description("List the attributes that opt out stored people who can still be sent marketing")
    .addOption(jsonOption())
    .addHelpText("after", examples("consent list"))
    .action(list);
  command
    .command("apply")
    .description("Store what these attributes say as unsubscribes and suppressions, as an import does")
    .argument("<attribute...>", "Keys such as status")
    .addOption(jsonOption())
    .addHelpText("after", examples("consent apply status accepts_marketing"))
    .action(apply);
}

async function list({ json }: JsonFlag): Promise<void> {
  const found = await withDearly(findUnappliedConsent);
  if (json) for (const one of found) await printJson(one);
  else if (found.length === 0) stdout.line(MARKS.ok, " Every opt-out among people's attributes is applied");
  else {
    for (const { key, people } of found) stdout.line(MARKS.warning, ` ${key}: ${counted(people, "person", "people")}`);
    stdout.line(`Apply them: ${applyCommand(found)}`);
  }
}

async function apply(keys: string[], { json }: JsonFlag): Promise<void> {
  for (const applied of await withDearly((dearly) => applyConsent(dearly, keys))) {
    if (json) await printJson(applied);
    else stdout.line(MARKS.ok, ` Applied ${applied.key} for ${counted(applied.people, "person", "people")}`);
  }
}
