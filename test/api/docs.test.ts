import { expect, test } from "vitest";
import { CHECKOUT, spawnProgram } from "../support/cli.js";
import { blocksOf } from "../support/docs.js";
import { findProgram, needs } from "../support/needs.js";
import { ADMIN_KEY, useApi } from "./harness.js";

const api = useApi();

async function outputOf(program: string, ...args: string[]) {
  const env = { DEARLY_URL: api.server.url, DEARLY_KEY: ADMIN_KEY };
  const { status, stdout, stderr } = await spawnProgram(program, args, { env, cwd: CHECKOUT }).exited;
  expect(status, stderr).toBe(0);
  return stdout;
}

test.runIf(needs("curl", findProgram("curl"), "the API's examples"))(
  "each call in api.md gets the answer shown",
  async () => {
    const [setUp, ...blocks] = blocksOf("reference/api.md");
    expect(blocks.length).toBeGreaterThan(0);
    while (blocks.length > 0) {
      const [call, answer] = blocks.splice(0, 2);
      // Bash takes a socket on its input for a remote login, and would read the .bashrc of whoever runs the tests.
      const output = await outputOf("bash", "--norc", "-c", `${setUp?.code}${call?.code}`);
      expect(JSON.parse(output), call?.code).toMatchObject(JSON.parse(answer?.code ?? ""));
    }
  },
);

test("the program in customerio.md prints what its comment says", async () => {
  const code = blocksOf("reference/customerio.md")[0]?.code ?? "";
  expect(await outputOf(process.execPath, "--input-type=module", "-e", code)).toBe(code.split("; // ").at(-1));
});
