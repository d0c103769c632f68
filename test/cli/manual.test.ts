import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { VARIABLES } from "../../shared/config/environment.js";
import { loadProject } from "../../shared/config/project.js";
import { settingsSchema } from "../../shared/config/settings.js";
import { CHECKOUT } from "../support/cli.js";
import { blocksOf } from "../support/docs.js";
import { copyEmptyCluster } from "../support/postgres.js";
import { makeProject, writeFiles } from "../support/project.js";
import { runHere, useServers } from "./harness.js";

const servers = useServers();
const page = (name: string) => readFileSync(join(CHECKOUT, "docs", name), "utf8");
const examples = (name: string, language: string) =>
  blocksOf(name).flatMap((block) => (block.language === language ? [block.code] : []));

test("the commands in the manual work as written", async () => {
  const { cwd, env: external } = await servers.newProject({ "restored/database/.keep": "" });
  await copyEmptyCluster(join(cwd, "restored/database"));
  const lines = [...examples("reference/cli.md", "sh"), ...examples("production.md", "sh")].join("").split("\n");
  const commands = lines.flatMap((line) =>
    [/^(?:(\w+)=(\S+) )?dearly ([^#]+)(?:# exits (\d))?/.exec(line)].filter(Boolean),
  );
  expect(commands).toHaveLength(12);

  let id = "";
  for (const [line, variable, value, args, status = 0] of commands as RegExpExecArray[]) {
    // One server stands in for the embedded one, which would start and stop for each line.
    const own = variable === "DATABASE_URL" ? await servers.postgres.createDatabase() : value;
    const env = variable ? { [variable]: own } : { DATABASE_URL: external.DATABASE_URL, DEARLY_OUTBOX: "true" };
    const result = await runHere(args!.trim().replace("SEND", id).split(" "), { cwd, env });
    expect(result.status, `${line}\n${result.stdout}${result.stderr}`).toBe(Number(status));
    id = /^Send (\w+) /.exec(result.stdout)?.[1] ?? id;
  }
});

test("the manual names every setting and variable", () => {
  const keysOf = (schema): string[] => {
    const { shape } = schema.unwrap?.() ?? schema;
    return Object.keys(shape ?? {});
  };
  const { delivery, api, liquid } = settingsSchema.shape;
  const sections = [settingsSchema, delivery, api, liquid, api.unwrap().shape.limits, liquid.unwrap().shape.limits];
  const names = [...Object.keys(VARIABLES), ...sections.flatMap(keysOf)];
  expect(names).toContain("partial_depth");
  expect(names.filter((name) => !page("reference/configuration.md").includes(`\`${name}\``))).toEqual([]);
});

test("the defaults that it gives for delivery are the real ones", () => {
  const table = page("reference/configuration.md").split("### `delivery`")[1]!.split("###")[0]!;
  const written = [...table.matchAll(/^\| (`.*?)\| (`.*?)\|/gm)].flatMap(([, keys, values]) => {
    const [names, defaults] = [keys!, values!].map((cell) => cell.match(/\w+/g)!);
    return names!.map((name, place) => [name, defaults![place]]);
  });
  const { delivery } = settingsSchema.parse({});
  expect(written).toHaveLength(Object.keys(delivery).length);
  expect(settingsSchema.parse({ delivery: Object.fromEntries(written) }).delivery).toEqual(delivery);
});

test("its settings load, and its plugin renders", async () => {
  const [settings] = examples("reference/configuration.md", "yaml");
  const cwd = makeProject({
    "dearly.yaml": `${settings}plugins: [plugin.mjs]\n`,
    "plugin.mjs": examples("reference/configuration.md", "js")[0]!,
  });
  const { providers } = await loadProject({ dir: cwd, env: { MAIL_PASSWORD: "secret" } });
  expect(providers.mail).toMatchObject({ user: "shop", password: "secret" });

  writeFiles(cwd, {
    "templates/note/template.yaml": 'sms: { body: "{{ customer.first_name | shout }} {{ loyalty.tier }}" }',
    "people.csv": "email,first_name,orders\nada@example.com,Ada,12\n",
  });
  const env = { DATABASE_URL: await servers.postgres.createDatabase(), MAIL_PASSWORD: "secret" };
  await runHere(["import", "people.csv"], { cwd, env });
  const { stdout } = await runHere(["preview", "note", "--person", "ada@example.com"], { cwd, env });
  expect(stdout).toContain("ADA! gold");
});
