import { cpSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { CHECKOUT, spawnProgram } from "../support/cli.js";
import { needs } from "../support/needs.js";
import { makeProject, writeFiles } from "../support/project.js";
import { startSmtp } from "../support/smtp.js";

const USE_OF_THE_LIBRARY = `import { send, type SendRequest } from "dearly";
import { Liquid } from "dearly/liquid";

const text: string = new Liquid().compile("Hi {{ name }}").render({ name: "Ada" });
// @ts-expect-error A request needs an audience.
export const request: SendRequest = { template: "welcome" };
console.log(text, typeof send);
`;

describe.runIf(needs("CI=true, since it downloads packages", process.env.CI === "true", "the packed package"))(
  "packed and installed with --ignore-scripts",
  () => {
    const app = makeProject({ "package.json": '{ "type": "module" }', "use.ts": USE_OF_THE_LIBRARY });
    const dearly = (args: string[], env = {}) =>
      spawnProgram(join(app, "node_modules/.bin/dearly"), args, { cwd: app, env });
    async function succeed(program: string, args: string[], cwd = app) {
      // npm needs its own settings, such as the registry's address.
      const { status, stdout, stderr } = await spawnProgram(program, args, { cwd, env: process.env }).exited;
      expect(status, stdout + stderr).toBe(0);
      return stdout;
    }

    beforeAll(async () => {
      // Packed from a copy that does not build, since other tests are running the checkout's build.
      const copy = makeProject();
      cpSync(CHECKOUT, copy, {
        recursive: true,
        filter: (path) => !/^(node_modules|\.git|\.dearly)$/.test(relative(CHECKOUT, path)),
      });
      const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(copy, "package.json"), "utf8"));
      writeFiles(copy, { "package.json": JSON.stringify(manifest) });
      const [{ filename }] = JSON.parse(await succeed("npm", ["pack", "--json"], copy));
      await succeed("npm", ["install", "--ignore-scripts", "--prefer-offline", "--no-audit", join(copy, filename)]);
    }, 600_000);

    test("init, preview, send and start work", async () => {
      const smtp = await startSmtp();
      onTestFinished(() => smtp.stop());
      expect((await dearly(["init"]).exited).status).toBe(0);
      expect((await dearly(["preview", "welcome"]).exited).stdout).toContain("Welcome, Maya");
      const sent = await dearly(["send", "order-receipt", "--to", "people.csv", "--data", "order.json"], {
        SMTP_URL: smtp.url,
      }).exited;
      expect(sent.status, sent.stderr).toBe(1);
      expect(smtp.received).toHaveLength(7);

      const server = dearly(["start"], { PORT: "0" });
      onTestFinished(() => void server.child.kill("SIGKILL"));
      const [, studio] = await server.waitForOutput(/(http:\S+)#token=/);
      const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(studio!)).text())!;
      expect((await fetch(new URL(script!, studio))).headers.get("content-type")).toContain("javascript");
      expect((await server.stop()).status).toBe(0);
    }, 300_000);

    test("both exports have types, and run", async () => {
      const options = [
        "--strict",
        "--module",
        "nodenext",
        "--target",
        "es2023",
        "--types",
        "node",
        "--typeRoots",
        join(CHECKOUT, "node_modules/@types"),
      ];
      await succeed(process.execPath, [join(CHECKOUT, "node_modules/typescript/bin/tsc"), ...options, "use.ts"]);
      expect(await succeed(process.execPath, ["use.js"])).toBe("Hi Ada function\n");
    }, 300_000);
  },
);
