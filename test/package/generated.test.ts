import { expect, test } from "vitest";
import { CHECKOUT, spawnProgram } from "../support/cli.js";

test("the schemas, the generated docs and the snapshots of the public interface match the code", async () => {
  const result = await spawnProgram(process.execPath, ["scripts/generate.js", "--check"], { cwd: CHECKOUT }).exited;
  expect(result).toEqual({ status: 0, stdout: "", stderr: "" });
});
