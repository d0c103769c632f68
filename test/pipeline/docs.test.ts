import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { useServers } from "../cli/harness.js";
import { CHECKOUT, spawnProgram } from "../support/cli.js";
import { blocksOf } from "../support/docs.js";
import { writeFiles } from "../support/project.js";

const servers = useServers();

test("the README's first send fails and is fixed as it says", async () => {
  const [, manifest, body, audience, send, failure, retry] = blocksOf("../README.md").map(({ code }) => code);
  const { cwd, dearly } = await servers.newProject({
    "templates/shipped/template.yaml": manifest,
    "templates/shipped/email.txt": body,
    "orders.csv": audience,
  });
  const run = (command: string) => dearly(...command.trim().split(" ").slice(1));

  const first = await run(send);
  expect(first).toMatchObject({ status: 1, stdout: expect.stringContaining(failure) });
  writeFiles(cwd, { "orders.csv": audience.replace(",,", ",Bo,") });
  expect(await run(retry.replace("SEND", /^Send (\w+)/.exec(first.stdout)![1]))).toMatchObject({ status: 0 });

  const subjects = (await Promise.all(servers.smtp.received.map(servers.smtp.parse))).map(({ subject }) => subject);
  expect(subjects).toEqual(["Ada, order A-17 has shipped", "Bo, order A-18 has shipped"]);
});

test("the library example runs to its end, and lets the process exit", async () => {
  const { code } = blocksOf("architecture.md").find(({ language }) => language === "js")!;
  const { cwd, env } = await servers.newProject({ "example.mjs": code }, { DEARLY_OUTBOX: "true" });
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(CHECKOUT, join(cwd, "node_modules", "dearly"));

  const result = await spawnProgram(process.execPath, ["example.mjs"], { cwd, env }).exited;
  expect(result).toMatchObject({ status: 0, stdout: "{ ready: 1, failed: 0, skipped: 0 }\ndone\n" });
});

test("every link between the manual's pages leads somewhere", () => {
  const pages = [
    "README.md",
    "CONTRIBUTING.md",
    ...readdirSync(join(CHECKOUT, "docs"), { recursive: true }).map((name) => `docs/${name}`),
  ];
  const proseOf = (path: string) => readFileSync(path, "utf8").replace(/^```.*?^```/gms, "");
  const anchorsOf = (path: string) =>
    [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );

  const broken = pages
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) =>
      [
        ...proseOf(join(CHECKOUT, page))
          .replace(/`.*?`/g, "")
          .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
      ]
        .filter(([, file, anchor]) => {
          const target = join(CHECKOUT, file ? join(dirname(page), file) : page);
          return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
        })
        .map(([link]) => `${page} ${link}`),
    );
  expect(broken).toEqual([]);
});
