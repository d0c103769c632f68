// The pages of the manual that list what the code declares, so that they cannot differ from it.
import { format } from "prettier";

/** A flag that this many commands share is described once. */
const SHARED_BY = 3;

const code = (text) => `\`${text}\``;
const asPage = (...parts) => format(parts.filter(Boolean).join("\n\n"), { parser: "markdown" });

function table(heading, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return rows.length > 0 && [heading, heading.map(() => "---"), ...rows].map(line).join("\n");
}

const leavesOf = (command) => (command.commands.length > 0 ? command.commands.flatMap(leavesOf) : [command]);
const pathOf = (command) => (command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name());

function placeholder(argument) {
  const name = argument.name().toUpperCase() + (argument.variadic ? "..." : "");
  return argument.required ? name : `[${name}]`;
}

function rowOf(term, { description, argChoices, defaultValue }) {
  const choices = argChoices ? `: ${argChoices.map(code).join(", ")}` : "";
  const fallback = typeof defaultValue === "string" ? `. Default: ${code(defaultValue)}` : "";
  // The choices go before a default that the description gives itself.
  return [code(term), description.replace(/(\. Default: .*)?$/, `${choices}$1`) + fallback];
}

export function commandReference(program) {
  const commands = leavesOf(program);
  const options = commands.flatMap((command) => command.options);
  const isSame = (one) => (other) => one.flags === other.flags && one.description === other.description;
  const isShared = (option) => options.filter(isSame(option)).length >= SHARED_BY;
  const optionRow = (option) => rowOf(option.flags, option);

  function section(command) {
    const own = command.options.filter((option) => !isShared(option));
    const shared = command.options.filter(isShared).map(({ long }) => code(long));
    const described = command.registeredArguments.filter(({ required, argChoices }) => !required || argChoices);
    return [
      `## ${code([pathOf(command), ...command.registeredArguments.map(placeholder)].join(" "))}`,
      command.description().replace(/(?<![.A-Z])$/, "."),
      table(["Option", "Meaning"], [...described.map((one) => rowOf(placeholder(one), one)), ...own.map(optionRow)]),
      shared.length > 0 && `Shared flags: ${shared.join(", ")}.`,
    ];
  }

  const shared = options.filter((option) => isShared(option) && options.find(isSame(option)) === option);
  return asPage(
    "# Commands and flags",
    "`npm run generate` makes this page from the command line's help. [The command line](cli.md) explains how the\n" +
      "commands behave, and `dearly COMMAND --help` adds examples. Where a command has `list`, that word is optional.",
    "## Shared flags",
    table(["Flag", "Meaning"], shared.map(optionRow)),
    ...commands.flatMap(section),
  );
}

export function routeReference({ paths }) {
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { tags, summary, security }]) => ({
      tag: tags[0],
      row: [code(`${method.toUpperCase()} ${path}`), summary, security[0] ? code(security[0].key[0]) : "No key"],
    })),
  );
  const rowsOf = (tag) => routes.filter((route) => route.tag === tag).map(({ row }) => row);
  return asPage(
    "# Routes",
    "`npm run generate` makes this page from `/openapi.json`, which also has each route's fields. [The API](api.md) explains\n" +
      "how to call them. Scope is the weakest [key](api.md#keys) that may call the route.",
    ...[...new Set(routes.map(({ tag }) => tag))].flatMap((tag) => [
      `## ${tag}`,
      table(["Route", "Purpose", "Scope"], rowsOf(tag)),
    ]),
  );
}
