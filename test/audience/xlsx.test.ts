import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import writeExcelFile from "write-excel-file/node";
import { spellerFor } from "../../shared/audience/files/xlsx/number-formats.js";
import { read } from "./read.js";

type Sheets = { sheet: string; data: unknown[][] }[];

const workbook = (sheets: Sheets) => writeExcelFile(sheets as never).toBuffer();
const oneSheet = (data: unknown[][]) => workbook([{ sheet: "People", data }]);

describe("a workbook", () => {
  it("gives each cell as it was meant, by its row number", async () => {
    const joined = { value: new Date("2027-02-01T00:00:00Z"), type: Date, format: "mm/dd/yyyy" };
    const { recipients } = await read(
      await oneSheet([
        ["Members"],
        ["ID", "E-mail", "Joined", "Zip", "Total", "Rate", "VIP", "Note"],
        [
          7,
          "a@example.com",
          joined,
          { value: 1234, format: "00000" },
          { value: 12.5, format: "#,##0.00" },
          1.234,
          true,
          "Tea & <jam>",
        ],
        [8, null, null, null, 0.1 + 0.2],
      ]),
    );
    expect(recipients).toMatchObject([
      {
        line: 3,
        attributes: {
          id: "7",
          email: "a@example.com",
          joined: "2027-02-01",
          zip: "01234",
          total: "12.50",
          rate: "1.234",
          vip: true,
          note: "Tea & <jam>",
        },
      },
      { line: 4, attributes: { id: "8", email: null, total: "0.3", note: null } },
    ]);
  });

  it("is read from its first sheet of people, or the one that is named", async () => {
    const content = await workbook([
      { sheet: "Notes", data: [["Read me"]] },
      { sheet: "Spring", data: [["email"], ["a@example.com"]] },
      { sheet: "Autumn", data: [["email"], ["b@example.com"]] },
    ]);
    expect(await read(content)).toMatchObject({
      people: [{ email: "a@example.com" }],
      warnings: [expect.stringContaining("--sheet")],
    });
    expect((await read(content, { sheet: "autumn" })).people).toEqual([{ email: "b@example.com" }]);
    await expect(read(content, { sheet: "Winter" })).rejects.toThrow("Notes, Spring, Autumn");
  });

  it("may hold inline text, formulas and errors, as other programs write them", async () => {
    const text = (value: string) => `<x:c t="inlineStr"><x:is><x:r><x:t>${value}</x:t></x:r></x:is></x:c>`;
    const cells = `${text("a@example.com")}<x:c t="str"><x:f>B1</x:f><x:v>Ada</x:v></x:c><x:c t="e"><x:v>#REF!</x:v></x:c>`;
    const rows = `<x:row>${["email", "name", "plan"].map(text).join("")}</x:row><x:row>${cells}</x:row>`;
    const parts = unzipSync(await oneSheet([["x"]]));
    parts["xl/worksheets/sheet1.xml"] = strToU8(
      `<x:worksheet xmlns:x="x"><x:sheetData>${rows}</x:sheetData></x:worksheet>`,
    );
    expect((await read(zipSync(parts))).people).toEqual([{ email: "a@example.com", name: "Ada", plan: null }]);
  });

  it("warns that rows which a filter hides are read", async () => {
    const parts = unzipSync(await oneSheet([["email"], ["a@example.com"], ["b@example.com"]]));
    const path = "xl/worksheets/sheet1.xml";
    parts[path] = strToU8(strFromU8(parts[path]).replace('<row r="3"', '<row r="3" hidden="1"'));
    const { people, warnings } = await read(zipSync(parts));
    expect(people).toHaveLength(2);
    expect(warnings).toEqual([expect.stringContaining("such as row 3")]);
  });

  it("is refused when it is damaged, or some other archive", async () => {
    await expect(read((await oneSheet([["email"]])).subarray(0, 500))).rejects.toThrow("damaged workbook");
    await expect(read(zipSync({ "people.csv": strToU8("email\n") }))).rejects.toThrow("not zipped");
  });

  it.each([
    [14, undefined, false, 46419, "2027-02-01"],
    [14, undefined, true, 44957, "2027-02-01"],
    [22, undefined, false, 46419.75, "2027-02-01 18:00:00"],
    [20, undefined, false, 0.375, "09:00"],
    [164, '0.0 "days"', false, 3, "3.0"],
    [164, "[Red]0", false, 3, "3"],
  ])("spells format %i %s (1904: %s) of %d as %s", (id, code, uses1904, value, expected) => {
    expect(spellerFor(id, code, uses1904)(value)).toBe(expected);
  });
});
