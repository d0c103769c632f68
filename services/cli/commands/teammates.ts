import { Argument, type Command, Option } from "commander";
import { snakeCased } from "../../../shared/core/snake-case.js";
import type { Actor } from "../../../shared/pipeline/access/audit-log.js";
import {
  changeRole,
  type Invitation,
  inviteTeammate,
  listTeammates,
  reinviteTeammate,
  removeTeammate,
  type Role,
  ROLES,
} from "../../../shared/pipeline/access/teammates.js";
import { printList } from "../listing.js";
import { examples, type JsonFlag, jsonOption } from "../options.js";
import { withDearly } from "../session.js";
import { moment } from "../terminal/format.js";
import { printJson, stderr, stdout } from "../terminal/screen.js";
import { dim, MARKS } from "../terminal/text.js";

const BY: Actor = { id: "command line", name: "command line" };
const ROLES_HELP = "A viewer reads, an editor also writes and sends, and an admin does all";

export function define(command: Command): void {
  const about = (name: string, description: string, example: string): Command =>
    command
      .command(name)
      .description(description)
      .argument("<email>", "Their address")
      .addHelpText("after", examples(`teammates ${name} sam@example.com${example}`));

  command.addHelpText("after", examples("teammates invite sam@example.com --role editor"));
  command
    .command("list", { isDefault: true })
    .description("List the teammates")
    .addOption(jsonOption())
    .addHelpText("after", examples("teammates list"))
    .action(list);
  about("invite", "Add a teammate, and print the link that signs them in", " --role editor")
    .addOption(new Option("--role <role>", ROLES_HELP).choices(ROLES).default("viewer"))
    .addOption(jsonOption())
    .action(async (email: string, flags: JsonFlag & { role: Role }) =>
      show(await withDearly((dearly) => inviteTeammate(dearly, BY, email, flags.role)), flags),
    );
  about("link", "Give a teammate a new link", "")
    .addOption(jsonOption())
    .action(async (email: string, flags: JsonFlag) =>
      show(await withDearly((dearly) => reinviteTeammate(dearly, BY, email)), flags),
    );
  about("role", "Change a teammate's role", " admin")
    .addArgument(new Argument("<role>", ROLES_HELP).choices(ROLES))
    .action(async (email: string, role: Role) => {
      await withDearly((dearly) => changeRole(dearly, BY, email, role), { urgent: true });
      stdout.line(MARKS.ok, ` ${email} now has the role of ${role}`);
    });
  about("remove", "Remove a teammate, and end their sessions", "")
    .option("--forget", "Also take their address out of the audit log")
    .action(async (email: string, flags: { forget?: true }) => {
      await withDearly((dearly) => removeTeammate(dearly, BY, email, flags), { urgent: true });
      stdout.line(MARKS.ok, ` Removed ${email}`);
    });
}

function list(flags: JsonFlag): Promise<void> {
  return withDearly((dearly) =>
    printList(flags, {
      fetch: async () => ({ items: await listTeammates(dearly), nextCursor: null }),
      heading: ["Email", "Role", "Last signed in"],
      row: ({ email, role, signedInAt }) => [email, role, dim(signedInAt ? moment(signedInAt) : "not yet")],
      json: snakeCased,
      whenEmpty: "There are no teammates.",
    }),
  );
}

async function show({ teammate, link, emailed }: Invitation, { json }: JsonFlag): Promise<void> {
  if (json) return void (await printJson({ ...snakeCased(teammate), link, emailed }));
  const next = emailed
    ? `Emailed this link to ${teammate.email}.`
    : `No email was sent. Give this link to ${teammate.email}.`;
  stderr.line(emailed ? MARKS.ok : MARKS.warning, ` ${next} It works once, within 7 days.`);
  stdout.line(link);
}
