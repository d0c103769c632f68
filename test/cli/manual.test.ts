import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProject } from "../../shared/config/project.js";
import { blocksOf } from "../support/docs.js";
import { copyEmptyCluster } from "../support/postgres.js";
import { makeProject, writeFiles } from "../support/project.js";
import { runHere, useServers } from "./harness.js";

const servers = useServers();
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

test("the settings in configuration.md load, and its plugin renders", async () => {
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
