import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { ListedPerson } from "../../shared/audience/list.js";
import { createAudienceWriter, csvLine } from "../../shared/audience/write-csv.js";
import { makeProject } from "../support/project.js";
import { read } from "./read.js";

const path = join(makeProject(), "failed.csv");

async function written(people: ListedPerson[]) {
  const writer = await createAudienceWriter(path);
  for (const person of people) await writer.write(person, { problem: "customer.plan is missing" });
  expect(await writer.close()).toBe(people.length);
  return readFileSync(path);
}

describe("CSV that Dearly writes", () => {
  it("keeps text as text in a spreadsheet", () => {
    const line = csvLine(["=1+1", "+14155550123", "-a", "@sum", "\t=1", "01234", "a;=1", -5, "plain"]);
    expect(parse(line)[0]).toEqual([
      "'=1+1",
      "'+14155550123",
      "'-a",
      "'@sum",
      "'\t=1",
      "'01234",
      "a;=1",
      "-5",
      "plain",
    ]);
    expect(line).toContain('"a;=1"');
  });

  it("reads back as the same people", async () => {
    const awkward = [
      "=A1",
      "'=A1",
      "true",
      "007",
      "01/02/2027",
      "25/03/2027",
      "1,5",
      "1.234",
      "#N/A",
      "NULL",
      "null",
      " a ",
      "",
      "[1]",
      'a"\nb',
      "12",
    ];
    const leaf = fc.oneof(fc.constantFrom(...awkward), fc.integer(), fc.boolean(), fc.constant(null));
    const value = fc.oneof(leaf, fc.array(leaf, { maxLength: 2 }), fc.record({ inner: leaf }));
    const record = fc.dictionary(fc.constantFrom("plan", "orderId", "Mobile", "a b"), value, { maxKeys: 3 });
    await fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(record, record), { minLength: 1, maxLength: 4 }), async (records) => {
        const people = records.map(([attributes, trigger], index) => ({
          attributes: { id: `p${index}`, ...attributes },
          trigger: { code: "X", ...trigger },
        }));
        const { recipients } = await read(await written(people));
        expect(recipients.map(({ attributes, trigger }) => ({ attributes, trigger }))).toEqual(people);
      }),
      { seed: 9, numRuns: 80 },
    );
  });

  it("holds more rows than fit in memory, and a column that only the last has", async () => {
    const people = Array.from({ length: 1500 }, (_, id) => ({ attributes: { id: `p${id}`, note: "x".repeat(1000) } }));
    const last = { id: "last", note: "y", plan: "pro" };
    const result = await read(await written([...people, { attributes: last }]));
    expect(result.people).toEqual([...people.map(({ attributes }) => attributes), last]);
  });
});
