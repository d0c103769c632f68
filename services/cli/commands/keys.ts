import { type Command, Option } from "commander";
import { snakeCased } from "../../../shared/core/snake-case.js";
import { type ApiKey, createKey, listKeys, revokeKey, SCOPES } from "../../../shared/pipeline/access/keys.js";
import { printList } from "../listing.js";
import { examples, type JsonFlag, jsonOption } from "../options.js";
import { withDearly } from "../session.js";
import { moment } from "../terminal/format.js";
import { printJson, stderr, stdout } from "../terminal/screen.js";
import { dim, MARKS } from "../terminal/text.js";

export function define(command: Command): void {
  command.addHelpText("after", examples("keys create shop --scope send"));
  command
    .command("list", { isDefault: true })
    .description("List the keys")
    .addOption(jsonOption())
    .addHelpText("after", examples("keys list"))
    .action(list);
  command
    .command("create")
    .description("Make a key, and print its secret")
    .argument("<name>", "What it is for")
    .addOption(
      new Option("--scope <scope>", "ingest writes data, send also sends and reads, admin does all")
        .choices(SCOPES)
        .default("send"),
    )
    .addOption(jsonOption())
    .addHelpText("after", examples("keys create shop --scope ingest"))
    .action(create);
  command
    .command("revoke")
    .description("Stop a key from working")
    .argument("<key>", "Its id or name")
    .addHelpText("after", examples("keys revoke shop"))
    .action(revoke);
}

function list(flags: JsonFlag): Promise<void> {
  return withDearly((dearly) =>
    printList(flags, {
      fetch: async () => ({ items: await listKeys(dearly), nextCursor: null }),
      heading: ["Id", "Name", "Scope", "Made", "Revoked"],
      row: (key) => [key.id, key.name, key.scope, dim(moment(key.createdAt)), key.revokedAt && moment(key.revokedAt)],
      json: snakeCased,
      whenEmpty: "There are no keys.",
    }),
  );
}

async function create(name: string, { scope, json }: JsonFlag & Pick<ApiKey, "scope">): Promise<void> {
  const { key, secret } = await withDearly((dearly) => createKey(dearly, { name, scope }));
  if (json) return void (await printJson({ ...snakeCased(key), secret }));
  stderr.line(MARKS.ok, ` Made the ${scope} key ${name}. Copy it now, since it cannot be shown again.`);
  stdout.line(secret);
}

async function revoke(idOrName: string): Promise<void> {
  const key = await withDearly((dearly) => revokeKey(dearly, idOrName), { urgent: true });
  stdout.line(MARKS.ok, ` Revoked ${key.name} (${key.id})`);
}
