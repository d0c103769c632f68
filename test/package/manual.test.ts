// The manual names nothing that the code lacks, and its tables of keys leave nothing out.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { sendRequestSchema } from "../../dist/services/api/schemas/sends.js";
import { buildServer } from "../../dist/services/api/server.js";
import { COMMAND_NAMES, createProgram } from "../../dist/services/cli/program.js";
import { VARIABLES } from "../../dist/shared/config/environment.js";
import { defineProject } from "../../dist/shared/config/project.js";
import { settingsSchema } from "../../dist/shared/config/settings.js";
import { feedsSchema } from "../../dist/shared/message/data/feed-settings.js";
import { manifestSchema } from "../../dist/shared/message/manifest.js";
import { CHECKOUT } from "../support/cli.js";

const read = (path: string) => readFileSync(join(CHECKOUT, path), "utf8");
const PAGES = [
  "README.md",
  ...readdirSync(join(CHECKOUT, "docs"), { recursive: true }).map((name) => `docs/${name}`),
].filter((path) => path.endsWith(".md"));

/** Each match in the whole manual that is not `known`, with its page. */
function unknownMentions(pattern: RegExp, known: (...groups: string[]) => boolean) {
  const mentions = PAGES.flatMap((page) => [...read(page).matchAll(pattern)].map((match) => ({ page, match })));
  expect(mentions.length).toBeGreaterThan(10);
  return mentions.filter(({ match }) => !known(...match.slice(1))).map(({ page, match }) => `${page}: ${match[0]}`);
}

test("every command and flag in the manual exists", async () => {
  const program = await createProgram(COMMAND_NAMES);
  const flagsOf = (command) => [...command.options.flatMap(({ long }) => long), ...command.commands.flatMap(flagsOf)];
  const takes = (command, words: string) =>
    (words.match(/(?<= )--[a-z-]+/g) ?? []).every((flag) => flag === "--help" || flagsOf(command).includes(flag));

  const unknown = unknownMentions(/(?:`|^|npx )dearly ([a-z]+)([^`#|&\n]*)/gm, (name, words) => {
    const command = program.commands.find((one) => one.name() === name);
    return command ? takes(command, words) : name === "help";
  });
  expect(unknown).toEqual([]);
});

test("every route in the manual exists", async () => {
  const server = await buildServer({ project: defineProject({}), signingKey: "" });
  await server.ready();
  const unknown = unknownMentions(
    /\b(GET|POST|PUT|PATCH|DELETE) (\/(?:v1|segment)\/[^`?\s]+)/g,
    (method, url) => server.findRoute({ method, url }) !== null,
  );
  expect(unknown).toEqual([]);
});

/** The rows of the tables under a heading, each cell as the words that it has in backticks. */
function rowsUnder(page: string, heading: string): { cells: string[]; names: string[][] }[] {
  const [, section] = read(`docs/reference/${page}.md`).split(`# ${heading}\n`);
  const lines = section!.split(/^#+ /m)[0]!.match(/^\| \[?`.*/gm)!;
  return lines.map((line) => {
    const cells = line.split("|").slice(1, -1);
    return { cells: cells.map((cell) => cell.trim()), names: cells.map((cell) => cell.match(/(?<=`)\w+(?=`)/g) ?? []) };
  });
}

const keysUnder = (page: string, heading: string) => rowsUnder(page, heading).flatMap(({ names }) => names[0]!);
const inner = (schema) => (schema instanceof z.ZodObject ? schema : inner(schema.unwrap()));
const keysOf = (schema) => Object.keys(inner(schema).shape);
const sorted = (names: string[]) => names.toSorted();

describe("configuration.md", () => {
  const SECTIONS = ["delivery", "api", "api.limits", "liquid", "liquid.limits"];
  const schemaAt = (path: string) => path.split(".").reduce((schema, key) => inner(schema).shape[key], settingsSchema);
  const environment = rowsUnder("configuration", "Environment").map(({ names }) => names);

  test("has every variable, beside its key", () => {
    const written = Object.fromEntries(environment.map(([variable, key]) => [variable![0], key![0]]));
    expect(written).toStrictEqual({ ...VARIABLES, SMTP_URL: undefined });
  });

  test("has every setting", () => {
    const written = [
      ...environment.flatMap(([, key]) => key!),
      ...["dearly.yaml", "Retention"].flatMap((heading) => keysUnder("configuration", heading)),
      ...SECTIONS.flatMap((path) => [
        path,
        ...keysUnder("configuration", `\`${path}\``).map((key) => `${path}.${key}`),
      ]),
    ];
    const real = SECTIONS.flatMap((path) => keysOf(schemaAt(path)).map((key) => `${path}.${key}`));
    expect(sorted(written)).toEqual(sorted([...keysOf(settingsSchema), ...real]));
  });

  test.each([
    ["Environment", "", 1],
    ["dearly.yaml", "", 0],
    ["Retention", "", 0],
    ["`delivery`", "delivery", 0],
    ["`api`", "api", 0],
    ["`api.limits`", "api.limits", 0],
  ] as const)("gives the real defaults under %s", (heading, path, column) => {
    const schema = inner(path ? schemaAt(path) : settingsSchema);
    const written = rowsUnder("configuration", heading).flatMap(({ cells, names }) => {
      const [, value, mebibytes] = /^`(.*)`$|^(\d+) MiB$/.exec(cells[column + 1]!) ?? [];
      return (value ?? mebibytes) ? [[names[column]![0], value ?? Number(mebibytes) * 2 ** 20]] : [];
    });
    expect(written).not.toEqual([]);
    expect(schema.parse(Object.fromEntries(written))).toEqual(schema.parse({}));
  });
});

test("templates.md has every key of template.yaml", () => {
  const channels = rowsUnder("templates", "Channels").map(({ names }) => names.flat());
  const written = [...keysUnder("templates", "template.yaml"), ...channels.map(([channel]) => channel!)];
  expect(sorted(written)).toEqual(sorted(keysOf(manifestSchema)));
  for (const [channel, ...fields] of channels)
    expect(sorted([...fields, "provider"])).toEqual(sorted(keysOf(manifestSchema.shape[channel])));
});

test("data.md has every key of a feed", () => {
  expect(sorted(keysUnder("data", "Fetch from your own service"))).toEqual(sorted(keysOf(feedsSchema.valueType)));
});

test("api.md has every field of a send", () => {
  expect(sorted(["template", ...keysUnder("api", "Sends")])).toEqual(sorted(keysOf(sendRequestSchema)));
});
