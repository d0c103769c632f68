import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMAND_NAMES, createProgram } from "../../dist/services/cli/program.js";
import { CHECKOUT, CLI, spawnProgram } from "../support/cli.js";
import { makeProject } from "../support/project.js";
import { NOTE } from "./projects.js";

const everyCommand = (command) => [command, ...command.commands.flatMap(everyCommand)];
const wordsOf = (line: string) => [...line.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);

/** Throws if Dearly would refuse these arguments. It runs nothing. */
async function parse(line: string) {
  const program = await createProgram(COMMAND_NAMES);
  for (const command of everyCommand(program).filter(({ commands }) => commands.length === 0)) command.action(() => {});
  await program.parseAsync(wordsOf(line), { from: "user" });
}

test("every command's help has an example, which the command accepts", async () => {
  for (const command of everyCommand(await createProgram(COMMAND_NAMES))) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    const examples = [...help.matchAll(/^ {2}dearly ([^&\n]+)/gm)].map(([, line]) => line!);
    expect(examples, command.name()).toContainEqual(expect.stringContaining(command.parent ? command.name() : "init"));
    for (const line of examples) await parse(line);
  }
});

test("a flag whose help says to repeat it can be repeated", async () => {
  const values = { "--map": ["A=a", "B=b"], "--channel": ["email", "sms"] };
  const lines = everyCommand(await createProgram(COMMAND_NAMES))
    .filter(({ parent }) => parent && !parent.parent)
    .flatMap((command) =>
      command.options
        .filter(({ description }) => description.includes("Repeat"))
        .map(({ long }) => [command.name(), "one", ...(values[long] ?? ["b", "c"]).flatMap((value) => [long, value])]),
    )
    .map((words) => words.join(" "));
  expect(lines).toContain("send one --versus b --versus c");
  for (const line of lines) await parse(line);
});

test("every command that has a file can be called", () => {
  const files = readdirSync(join(CHECKOUT, "services/cli/commands"));
  expect(COMMAND_NAMES.map((name) => `${name}.ts`).sort()).toEqual(files.sort());
});

test("the manual names every command", () => {
  const manual = readFileSync(join(CHECKOUT, "docs/reference/cli.md"), "utf8");
  expect(COMMAND_NAMES.filter((name) => !new RegExp(`\`${name}[ \`]`).test(manual))).toEqual([]);
});

const asModule = (source: string) => `data:text/javascript,${encodeURIComponent(source)}`;
const HOOK = asModule(`import { writeSync } from "node:fs";
  export function load(url, context, next) { writeSync(2, url + "\\n"); return next(url, context); }`);
const TRACER = asModule(`import { register } from "node:module"; register(${JSON.stringify(HOOK)});`);

async function packagesLoadedBy(...args: string[]) {
  const { status, stderr } = await spawnProgram(process.execPath, ["--import", TRACER, CLI, ...args], {
    cwd: makeProject(NOTE),
  }).exited;
  expect(status).toBe(0);
  return [...new Set([...stderr.matchAll(/node_modules\/([^/]+)/g)].map(([, name]) => name))];
}

test("--help and preview load only what they need", async () => {
  expect(await packagesLoadedBy("--help")).toEqual(["commander"]);
  const forPreview = await packagesLoadedBy("preview", "note");
  expect(forPreview).toContain("yaml");
  expect(forPreview.filter((name) => /^(pg|bullmq|ioredis|fastify|pino|nodemailer|mjml|undici)$/.test(name!))).toEqual(
    [],
  );
});
