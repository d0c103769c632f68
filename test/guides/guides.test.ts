import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { dkimVerify } from "mailauth/lib/dkim/verify.js";
import ts from "typescript";
import { afterAll, beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { startDns } from "../channels/servers/dns.js";
import { runHere, useServers } from "../cli/harness.js";
import { CHECKOUT, spawnProgram } from "../support/cli.js";
import { findProgram, needs } from "../support/needs.js";
import { freePort } from "../support/ports.js";
import { makeProject, writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { Reader } from "./reader.js";

const hasPrograms = ["openssl", "git", "curl"].every((name) => needs(name, findProgram(name), "the guides"));
/** The guides share one project, and the first gives it the provider that the rest send through. */
const guide = test.runIf(hasPrograms);

const servers = useServers();
let dns: Awaited<ReturnType<typeof startDns>>;
let reader: Reader;
let origin: string;

beforeAll(async () => {
  dns = await startDns();
  const PORT = String(await freePort());
  origin = `http://127.0.0.1:${PORT}`;
  const root = makeProject({
    "shop/.keep": "",
    "app/package.json": '{ "type": "module" }',
    gitconfig: "[user]\nname = Test\nemail = test@example.com\n",
  });
  const DATABASE_URL = await servers.postgres.createDatabase();
  reader = new Reader(
    join(root, "shop"),
    { PORT, DATABASE_URL, DEARLY_OUTBOX: "true", GIT_CONFIG_GLOBAL: join(root, "gitconfig") },
    {
      "smtp://user:password@smtp.example.com:587": servers.smtp.url,
      "https://messages.example.com": origin,
      "http://127.0.0.1:3700": origin,
      "dearly doctor": `dearly doctor --dns ${dns.address}`,
    },
  );
  await runHere(["init"], { cwd: reader.cwd });
});
afterAll(() => Promise.all([reader.stopService(), dns.stop()]));

const subjectsFor = (address: string) =>
  Promise.all(servers.smtp.receivedBy(address).map(async (mail) => (await servers.smtp.parse(mail)).subject));

async function untilDone(template: string) {
  await waitFor(() => servers.smtp.received.length);
  await waitFor(async () => {
    await reader.run(`dearly sends --template ${template}`);
    return reader.output.includes(" done ");
  });
}

guide("a first email arrives, with a signature that the published key verifies", async () => {
  const readTo = reader.open("first-email.md");
  await readTo("Publish them");
  const page = readFileSync(join(CHECKOUT, "docs/guides/first-email.md"), "utf8");
  const key = /v=DKIM1.*/.exec(reader.output)[0];
  dns.zone = { "spf.example.org": ["v=spf1 ip4:192.0.2.1 -all"] };
  for (const [, name, value] of page.matchAll(/^\| `(\S+)` +\| (?:`(.*?)`)?/gm)) dns.zone[name] = [value ?? key];
  await readTo();

  expect(await subjectsFor("you@example.net")).toEqual(["Hello, Ada"]);
  expect(readdirSync(join(reader.cwd, "campaigns"))).toEqual([]);
  const resolver = async (name: string) => [dns.zone[name]];
  const { results } = await dkimVerify(servers.smtp.received[0].raw, { resolver });
  expect(results).toMatchObject([{ signingDomain: "example.com", status: { result: "pass" } }]);
});

guide("of a list that was moved, only the subscriber gets marketing, even after another import", async () => {
  await reader.open("move-a-list.md")();
  await reader.run("dearly import members.csv\ndearly send welcome --where all --channel email");
  expect(servers.smtp.received.flatMap(({ to }) => to)).toEqual(["ines@example.com"]);
});

guide("of Mailchimp's four files, only the subscribed get marketing", async () => {
  const file = (name: string, columns: string, cells: string) =>
    `"Email Address","First Name",MEMBER_RATING,OPTIN_TIME,${columns},LEID,TAGS\n` +
    `${name}@example.org,Kim,2,"2024-03-01 10:00:00",${cells},7,"""Moved"",""VIP"""\n`;
  const time = '"2025-01-01 09:00:00"';
  writeFiles(reader.cwd, {
    "subscribed_export.csv": file("subscribed", "LAST_CHANGED", time),
    "unsubscribed_export.csv": file("unsubscribed", "UNSUB_TIME,UNSUB_CAMPAIGN_TITLE,UNSUB_REASON", `${time},,`),
    "cleaned_export.csv": file("cleaned", "CLEAN_TIME,CLEAN_CAMPAIGN_TITLE", `${time},Spring`),
    "nonsubscribed_export.csv": file("nonsubscribed", "LAST_CHANGED", time),
  });
  for (const status of ["subscribed", "unsubscribed", "cleaned", "nonsubscribed"]) {
    await reader.run(`dearly import ${status}_export.csv`);
    expect(reader.output.includes("--unsubscribed"), status).toBe(status === "nonsubscribed");
  }
  await reader.run(
    "dearly import nonsubscribed_export.csv --unsubscribed\n" +
      'dearly send welcome --where "tags contains Moved" --channel email',
  );
  expect(reader.output).toContain("1 sent · 3 skipped");
  expect(servers.smtp.received.flatMap(({ to }) => to)).toEqual(["subscribed@example.org"]);
});

function compilerErrors(file: string): string[] {
  const program = ts.createProgram([file], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es2023.d.ts"],
    types: ["node"],
    typeRoots: [join(CHECKOUT, "node_modules/@types")],
    skipLibCheck: true,
    paths: { "dearly/client": [join(CHECKOUT, "shared/client/index.ts")] },
  });
  const found = ts.getPreEmitDiagnostics(program, program.getSourceFile(file));
  return found.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"));
}

guide("an application sends once for two calls, and stops compiling when the template needs more", async () => {
  const readTo = reader.open("transactional.md");
  await readTo("See what happened");
  const [source, outfile] = ["notify.ts", "main.js"].map((name) => join(reader.cwd, "../app", name));
  expect(compilerErrors(source)).toEqual([]);

  const call =
    'await notifyShipped({ email: "ada@example.com", first_name: "Ada" }, 1001, "https://parcels.example.com/1001");';
  await build({
    stdin: { contents: `import { notifyShipped } from ${JSON.stringify(source)}; ${call} ${call}`, resolveDir: "/" },
    alias: { "dearly/client": join(CHECKOUT, "shared/client/index.ts") },
    bundle: true,
    format: "esm",
    platform: "node",
    outfile,
  });
  const application = spawnProgram(process.execPath, [outfile], { env: { DEARLY_KEY: reader.key } });
  expect(await application.exited).toMatchObject({ status: 0 });
  await untilDone("shipped");
  expect(reader.output.match(/shipped/g)).toHaveLength(1);

  await readTo();
  expect(await subjectsFor("ada@example.com")).toEqual(["Order 1001 has shipped"]);
  expect((await servers.smtp.parse(servers.smtp.received[0])).text).toContain("Hello Ada,");
  expect(compilerErrors(source)).toEqual([expect.stringContaining("'carrier' is missing")]);
});

guide("a welcome series is simulated without sending, and then goes live", async () => {
  const headers = { authorization: `Bearer ${reader.key}` };
  const readTo = reader.open("welcome-series.md");
  await readTo("Report a trial");
  await waitFor(async () => (await fetch(`${origin}/v1/campaigns/trial`, { headers })).ok);
  await readTo();
  await waitFor(() => servers.smtp.received.length);
  expect(await subjectsFor("dee@example.com")).toEqual(["Your Pro trial has begun"]);
  expect(servers.smtp.received).toHaveLength(1);

  await reader.run(
    "sed s/:00Z// trial-events.jsonl > local.jsonl\ndearly simulate trial --events local.jsonl # exits 2",
  );
  expect(reader.output).toContain("local.jsonl:1: timestamp must be a time with its zone, such as");
});

guide("a weekly send goes once for its key, and not at all in a week with nothing new", async () => {
  await reader.stopService();
  await reader.open("recurring-send.md")();
  const send = 'dearly send arrivals --where "in segment club" --key arrivals-2027';
  await reader.run(`${send}-W09\nprintf 'Name,Status\\nSencha,announced\\n' > collections/arrivals.csv\n${send}-W10`);
  expect(reader.output).toContain("2 skipped");
  expect(servers.smtp.received.flatMap(({ to }) => to).sort()).toEqual(["lena@example.com", "milo@example.com"]);
  expect((await servers.smtp.parse(servers.smtp.received[0])).text).toMatch(/come in:\n\n- Spring sencha\n\nUnsub/);
});

guide("a stuck send is finished, its failures retried, and an uncertain delivery sent again", async () => {
  const readTo = reader.open("troubleshooting.md");
  await readTo("It is failing");
  await untilDone("promotion");
  await reader.stopService();
  await readTo("It is uncertain");
  expect(servers.smtp.received).toHaveLength(10);

  servers.smtp.fail("body", "accept-then-drop", { times: 1 });
  await reader.run("dearly send hello --to me.csv --again # exits 1");
  await readTo();
  const [first, second] = servers.smtp.receivedBy("you@example.net");
  expect(second.messageId).toBe(first.messageId);
});

guide(
  "a pull request that breaks someone fails, and its fix passes the workflow with no database or secrets",
  async () => {
    const ci = new Reader(reader.cwd, { GIT_CONFIG_GLOBAL: reader.env.GIT_CONFIG_GLOBAL }, {});
    await ci.run("rm .env");
    await ci.open("pull-requests.md")();
    await ci.run("git update-ref refs/remotes/origin/main main");
    const { steps } = parse(readFileSync(join(ci.cwd, ".github/workflows/messages.yml"), "utf8")).jobs.messages;
    await ci.run(steps.flatMap(({ run }) => (run?.startsWith("npx ") ? run.slice("npx ".length) : [])).join("\n"));
    expect(ci.output).toMatch(/order-receipt against origin\/main.* changed/);
  },
);
