import { strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import writeExcelFile from "write-excel-file/node";
import { spellerFor } from "../../shared/audience/files/xlsx/number-formats.js";
import { audienceOf } from "../../shared/audience/list.js";
import { entriesOf, read } from "./read.js";

describe("addresses and names", () => {
  it("are found under a contact book's headings, which stay readable", async () => {
    const { people, warnings } = await read(
      "Given Name,Family Name,E-mail 1 - Value,Phone 1 - Value\nIvo,Kern,ivo@example.com ::: work@example.com,+1 202-555-0170 ::: +1 202-555-0171\n",
    );
    expect(people).toMatchObject([
      { given_name: "Ivo", first_name: "Ivo", last_name: "Kern", email: "ivo@example.com", phone: "+12025550170" },
    ]);
    expect(warnings).toEqual(Array(2).fill(expect.stringContaining("more than one address")));
  });

  it.each(["a@example.com; b@example.com", "a@example.com,b@example.com", "a@example.com b@example.com"])(
    "are the first of %s",
    async (cell) =>
      expect((await read(`email\tname\n${cell}\tAl\n`)).people).toEqual([{ email: "a@example.com", name: "Al" }]),
  );

  it.each([
    ["Cell,Telephone", ",+12025550170", "+12025550170"],
    ["Phone,Mobile", ",+12025550171", "+12025550171"],
    ["Cell,Telephone", "+12025550172,+12025550170", "+12025550172"],
    ["SMS,Name", "4915112345678,Al", "+4915112345678"],
    ["SMS,Name", "2025550170,Al", "2025550170"],
    ["SMS,Name", "yes,Al", undefined],
  ])("under %s, as %s, give the phone %s", async (headings, cells, phone) => {
    expect((await read(`id,${headings}\nu1,${cells}\n`)).people[0]?.phone).toBe(phone);
  });

  it.each([
    ["gb", "+442079460321"],
    ["UK", "+442079460321"],
    ["Royaume-Uni", "+442079460321"],
    ["GBR", "+442079460321"],
    ["+44", "+442079460321"],
    ["United States", "+12079460321"],
    ["Atlantis", "2079460321"],
    ["FR", "2079460321"],
  ])("put a phone in %s at %s", async (country, phone) => {
    const options = { defaultCountry: "US" };
    const listed = await entriesOf(audienceOf([{ attributes: { phone: "2079460321", country } }], options));
    const { people } = await read(`Phone,Country\n2079460321,${country}\n`, options);
    expect([people[0]?.phone, listed.people[0]?.phone]).toEqual([phone, phone]);
  });
});

describe("an id that stands for no one", () => {
  it.each(["0", "-1", "guest"])("such as %s keeps guests apart", async (id) => {
    const { people } = await read(`user_id,email\n${id},g1@example.com\n44,m@example.com\n${id},g2@example.com\n`);
    expect(people.map((person) => person.id)).toEqual([null, "44", null]);
  });

  it("is not the 0 that ids count up from", async () => {
    const { people } = await read("id,email\n0,a@example.com\n1,b@example.com\n");
    expect(people.map(({ id }) => id)).toEqual(["0", "1"]);
  });
});

describe("a language or a zone", () => {
  it.each([
    ["Language", "French", "fr"],
    ["Preferred language", "Deutsch", "de"],
    ["Sprache", "Spanisch", "es"],
    ["Langue", "Portuguese (Brazil)", "pt-BR"],
    ["Idioma", "日本語", "ja"],
    ["lang", "en_GB", "en_GB"],
    ["Locale", "Français (Canada)", "fr-CA"],
  ])("under %s, %s sets the locale %s", async (heading, cell, locale) => {
    expect((await read(`id,${heading}\nu1,${cell}\n`)).people).toMatchObject([{ locale }]);
  });

  it("keeps its own key, and gives way to a column called locale", async () => {
    expect((await read("id,Language,Zeitzone\nu1,Polish,Europe/Warsaw\n")).people).toEqual([
      { id: "u1", language: "Polish", locale: "pl", zeitzone: "Europe/Warsaw", timezone: "Europe/Warsaw" },
    ]);
    expect((await read("id,Language,locale\nu1,Polish,de\n")).people).toMatchObject([{ locale: "de" }]);
  });

  it("sets nothing that is not understood, and says so", async () => {
    expect(await read("id,Language\nu1,Haskell\n")).toMatchObject({
      people: [expect.not.objectContaining({ locale: expect.anything() })],
      warnings: [expect.stringContaining("is no locale")],
    });
  });
});

describe("rows that leave out their last empty cells", () => {
  it("are read, with one warning, and refused where a value has moved", async () => {
    const { people, rejected, warnings } = await read(
      "email,name,phone,note\na@example.com,Al,+12025550170,Hi\nb@example.com,Bo\nc@example.com,Cy,+12025550171\nd@example.com,+12025550172\n",
    );
    expect(people.map(({ name, note }) => [name, note])).toEqual([
      ["Al", "Hi"],
      ["Bo", null],
      ["Cy", null],
    ]);
    expect(rejected).toMatchObject([{ line: 5, kind: "bad_row" }]);
    expect(warnings).toEqual([expect.stringContaining("line 3 have fewer cells")]);
  });
});

describe("a table that a database client printed", () => {
  it.each([
    ["psql", ' id | name  \n----+-------\n 71 | Al, "A\n 72 | \n(2 rows)\n\nTime: 0.412 ms\n'],
    ["psql in German", ' id | name  \n----+-------\n 71 | Al, "A\n 72 | \n(2 Zeilen)\n'],
    [
      "mysql",
      '+----+--------+\n| id | name   |\n+----+--------+\n| 71 | Al, "A |\n| 72 | NULL   |\n+----+--------+\n2 rows in set (0.00 sec)\n',
    ],
    ["sqlite", 'id  name  \n--  ------\n71  Al, "A\n72\n'],
    [
      "sqlcmd",
      'id          name    \n----------- --------\n         71 Al, "A  \n         72 NULL    \n\n(2 rows affected)\n',
    ],
    [
      "duckdb",
      '┌───────┬─────────┐\n│  id   │  name   │\n│ int32 │ varchar │\n├───────┼─────────┤\n│    71 │ Al, "A  │\n│    72 │         │\n└───────┴─────────┘\n',
    ],
    ["Markdown", '| id | name |\n| :-- | --- |\n| 71 | Al, "A |\n| 72 | |\n'],
  ])("is read from %s", async (_, text) => {
    expect(await read(text)).toMatchObject({
      people: [
        { id: "71", name: 'Al, "A' },
        { id: "72", name: null },
      ],
      rejected: [],
    });
  });

  it.each(["+----+\n| id |\n+----+\n| 71 |\n+----+\n1 row in set\n", "ID\n----------\n71\n\n1 row selected.\n"])(
    "makes no person of the lines around one column: %j",
    async (text) => expect(await read(text)).toMatchObject({ people: [{ id: "71" }], rejected: [] }),
  );
});

describe("text below the people", () => {
  it("is a footer at the end of the file", async () => {
    const { people, rejected } = await read("id,email\nu1,a@example.com\n,\nQuarterly leads,\nConfidential,\n");
    expect({ people, rejected }).toEqual({ people: [{ id: "u1", email: "a@example.com" }], rejected: [] });
  });

  it("is a bad row where more people follow", async () => {
    const { rejected } = await read("name,email\nAl,a@example.com\n\nBo Berg\nCy,c@example.com\n");
    expect(rejected).toMatchObject([{ kind: "bad_row", line: 4 }]);
  });
});

describe("a cell", () => {
  it.each(["t|f", "1|0", "yes|no", "Ja|Nein"])(
    "of a switch such as %s gets a warning, whose --map mends it",
    async (words) => {
      const text = `id,member\n${words
        .split("|")
        .map((word, at) => `u${at},${word}`)
        .join("\n")}\n`;
      expect((await read(text)).warnings).toEqual([expect.stringContaining('--map "member=member:boolean"')]);
      expect(await read(text, { map: { member: "member:boolean" } })).toMatchObject({
        people: [{ member: true }, { member: false }],
        warnings: [],
      });
    },
  );

  it("that only looks like one gets none", async () => {
    expect((await read("id,seats,initial\nu1,0,f\nu2,12,k\n")).warnings).toEqual([]);
  });

  it("loses the apostrophe that marks a number as text, and no other", async () => {
    const { people } = await read("id,zip,name\n'4410,'60614-2201,'t Hart\n");
    expect(people).toEqual([{ id: "4410", zip: "60614-2201", name: "'t Hart" }]);
  });

  it("may be a date with a short year, but not a sort code or a version", async () => {
    const { people } = await read("id,due,birthday,sort,app\nu1,5/6/28,01.02.44,20-11-12,1.10.12\nu2,5/19/28,,,\n");
    expect(people[0]).toMatchObject({ due: "2028-05-06", birthday: "1944-02-01", sort: "20-11-12", app: "1.10.12" });
  });

  it("of JSON gets a hint", async () => {
    expect((await read('id\textra\nu1\t{"tier": 2}\n')).warnings).toEqual([
      expect.stringContaining('--map "extra=extra:json"'),
    ]);
  });
});

describe("a workbook's cell", () => {
  async function withCell(cell: string, calculation = "") {
    const parts = unzipSync(await writeExcelFile([[{ value: 1, format: "0.00" }]] as never).toBuffer());
    const text = (value: string) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
    const rows = `<row>${text("id")}${text("code")}</row><row>${text("u1")}${cell}</row>`;
    parts["xl/worksheets/sheet1.xml"] = strToU8(`<worksheet><sheetData>${rows}</sheetData></worksheet>`);
    const book = Buffer.from(parts["xl/workbook.xml"] ?? []).toString();
    parts["xl/workbook.xml"] = strToU8(book.replace("</workbook>", `${calculation}</workbook>`));
    const { people, warnings } = await read(zipSync(parts));
    return [people[0]?.code, ...warnings];
  }

  it.each([
    ['<c r="B2"><f>A2</f></c>', "", "never worked out"],
    ['<c r="B2"><f>A2</f><v>0</v></c>', '<calcPr fullCalcOnLoad="1"/>', "never worked out"],
    ['<c r="B2" t="e"><f>1/0</f><v>#DIV/0!</v></c>', "", "error"],
  ])("such as %s is named in a warning", async (cell, calculation, says) => {
    expect(await withCell(cell, calculation)).toEqual([null, expect.stringMatching(new RegExp(`^Cell B2 .*${says}`))]);
  });

  it("may truly come to 0 or to nothing", async () => {
    expect(await withCell('<c r="B2"><f>1-1</f><v>0</v></c>')).toEqual(["0"]);
    expect(await withCell('<c r="B2" t="str"><f>""</f><v></v></c>')).toEqual([null]);
  });

  it("warns of decimals that its format hides", async () => {
    expect(await withCell('<c r="B2" s="1"><v>7.125</v></c>')).toEqual([
      "7.125",
      expect.stringContaining("more decimals"),
    ]);
  });

  it.each([
    ["00000\\-0000", 10011234, "01001-1234"],
    ['"ORD "000000', 77, "ORD 000077"],
    ["[<=9999999]###\\-####;\\(###\\)\\ ###\\-####", 2025550170, "(202) 555-0170"],
    ["0#\\ ##\\ ##\\ ##\\ ##", 612345678, "06 12 34 56 78"],
    ['"$"#,##0.00', 200 / 3, "66.67"],
    ['0" kg"', 5, "5"],
    ["#\\ ##0", 12345, "12345"],
  ])("with the format %s shows %d as %s", (code, value, shown) => {
    expect(spellerFor(164, code, false)(value)).toBe(shown);
  });
});
