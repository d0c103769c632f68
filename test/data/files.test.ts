import { expect, test } from "vitest";
import writeXlsx from "write-excel-file/node";
import { readCollectionFile } from "../../shared/audience/collections/file.js";

const read = (content: string | Uint8Array, label = "teas.csv") =>
  readCollectionFile(typeof content === "string" ? Buffer.from(content) : content, { label });

const TEAS = [
  { sku: "A-1", list_price: "6.50" },
  { sku: "B-2", list_price: "9.25" },
];
const JSON_ROWS = TEAS.map((row) => JSON.stringify(row));

test.each(
  Object.entries({
    CSV: "SKU,List Price\nA-1,6.50\nB-2,9.25",
    "UTF-16 with tabs": Buffer.from("\ufeffSKU\tList Price\r\nA-1\t6.50\r\nB-2\t9.25\r\n", "utf16le"),
    "semicolons and decimal commas": "sep=;\nSKU;List Price\nA-1;6,50\nB-2;9,25\n",
    "a title, a repeated header and a footer":
      "Our teas\n\nSKU,List Price\nA-1,6.50\nSKU,List Price\nB-2,9.25\n\nPrices include tax\n",
    "units and a total": "SKU,List Price\n,(EUR)\nA-1,6.50\nB-2,9.25\nTotal,15.75\n",
    "a Markdown table": "| SKU | List Price |\n|---|---|\n| A-1 | 6.50 |\n| B-2 | 9.25 |\n",
    JSON: JSON.stringify(TEAS, null, 2),
    "wrapped JSON": JSON.stringify({ count: 2, products: TEAS }),
    "JSON Lines": JSON_ROWS.join("\n"),
  }),
)("reads %s", async (_, content) => {
  expect((await read(content)).rows).toEqual(TEAS);
});

test("reads YAML and xlsx", async () => {
  expect((await read(`- ${JSON_ROWS.join("\n- ")}`, "teas.yaml")).rows).toEqual(TEAS);
  const cells = [["SKU", "List Price"], ...TEAS.map(Object.values)].map((row) => row.map((value) => ({ value })));
  expect((await read(await writeXlsx(cells).toBuffer(), "teas.xlsx")).rows).toEqual(TEAS);
});

test("takes no row for a person, and no code for a number", async () => {
  const { rows } = await read("Code;Mobile;Language;Size.Width\n1.100;n/a;Elvish;2\n1.100;030 123;;3\n");
  expect(rows).toEqual([
    { code: "1.100", mobile: null, language: "Elvish", size: { width: "2" } },
    { code: "1.100", mobile: "030 123", language: null, size: { width: "3" } },
  ]);
});

test("a header alone is an empty collection, and one column may hold any delimiter", async () => {
  expect(await read("sku,name\n")).toMatchObject({ rows: [], columns: ["sku", "name"] });
  expect((await read('tip\nWarm the pot; wait\n"Pour, slowly"\nSip\n')).rows).toHaveLength(3);
});

test("advises in terms of the file, since it has no flags", async () => {
  const { warnings } = await read("sku,from,stocked\nA,01/02/2027,No\n");
  expect(warnings.join()).toMatch(/date_order.*name the column "stocked:boolean"/);
  expect(warnings.join()).not.toContain("--");
});

test.each([
  ["", "is empty"],
  ["1,2\n3,4\n", "has no header"],
  ["sku,name\nA,Assam\nB,Green, fresh\nC,Keemun\n", "line 3: The row has 3 cells"],
  ["sku,name,price\nA,Assam,6\nB,Sen", "cut short"],
  ['[{"sku":"A"},\n{"sku":}]', "line 2"],
  ['[{"sku":"A"},', "ends too soon"],
  ['["A"]', "row 1 must be an object"],
  ['{"A":{"name":"Assam"}}', "one list of rows"],
  ["<html></html>", "HTML"],
])("refuses %j whole", async (content, says) => {
  await expect(read(content)).rejects.toThrow(says);
});

test("refuses what is past a limit", async () => {
  await expect(read(Buffer.alloc(50_000_001))).rejects.toThrow("over 50 MB");
  await expect(read(Buffer.alloc(2_000_001), "teas.yaml")).rejects.toThrow("limit for YAML");
  await expect(read(`[${"{},".repeat(250_000)}{}]`)).rejects.toThrow("over 250,000 rows");
  await expect(read(Array.from({ length: 501 }, (_, n) => `c${n}`).join())).rejects.toThrow("over 500 columns");
});
