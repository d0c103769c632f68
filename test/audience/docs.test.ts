import { expect, test } from "vitest";
import { parseFilter } from "../../shared/audience/filter.js";
import { blocksOf } from "../support/docs.js";
import { read } from "./read.js";

const [file = "", context = "", leavers = "", said = "", written = "", json = ""] = blocksOf(
  "reference/audiences.md",
).map(({ code }) => code);

test("the file in audiences.md reads as shown", async () => {
  const { recipients } = await read(file);
  expect(recipients.map(({ attributes, trigger }) => ({ customer: attributes, trigger }))).toEqual([
    JSON.parse(context),
  ]);
});

test("the consent columns in audiences.md are reported as shown", async () => {
  expect((await read(leavers)).warnings).toEqual(said.trim().split("\n"));
});

test("the filters in audiences.md are valid", () => {
  const kinds = [...written.trim().split("\n"), json].flatMap((filter) => Object.keys(parseFilter(filter)));
  expect(kinds).toEqual(["and", "and", "relationship", "all", "and"]);
});
