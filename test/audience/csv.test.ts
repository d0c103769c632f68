import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { openAudienceFile } from "../../shared/audience/file.js";
import { makeProject } from "../support/project.js";
import { entriesOf, read } from "./read.js";

const CLEAN = "email,first_name,zip\nzoe@example.com,Zoë,01234\nrene@example.com,René,90210\n";
const PEOPLE = [
  { email: "zoe@example.com", first_name: "Zoë", zip: "01234" },
  { email: "rene@example.com", first_name: "René", zip: "90210" },
];

describe("a file reads like a clean one", () => {
  it.each<[string, string | Uint8Array]>([
    ["a byte-order mark, CRLF and no final newline", `\uFEFF${CLEAN.trimEnd().replaceAll("\n", "\r\n")}`],
    ["CR alone", CLEAN.replaceAll("\n", "\r")],
    ["doubled CR", CLEAN.replaceAll("\n", "\r\r\n")],
    ["UTF-16 and tabs", iconv.encode(CLEAN.replaceAll(",", "\t"), "utf-16le", { addBOM: true })],
    ["big-endian UTF-16 and no mark", iconv.encode(CLEAN, "utf-16be")],
    ["Windows-1252", iconv.encode(CLEAN, "windows-1252")],
    ["accents as separate marks", CLEAN.normalize("NFD")],
    ["semicolons", CLEAN.replaceAll(",", ";")],
    ["bars", CLEAN.replaceAll(",", "|")],
    ["a sep= line", `sep=^\n${CLEAN.replaceAll(",", "^")}`],
    ["a title above the header", `Customers, March\n\n${CLEAN}`],
    ["blank rows", CLEAN.replaceAll("\n", "\n,,\n\n")],
    ["empty columns at the end", CLEAN.replaceAll("\n", ",,\n")],
    ["padded, quoted cells", CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
    ["other headings", CLEAN.replace(/.*/, "E-mail Address,First Name,ZIP")],
    ["a spreadsheet's marks for text", CLEAN.replace("01234", "'01234").replace("90210", '="90210"')],
    ["a name beside the address", CLEAN.replace("zoe@example.com", "Zoë <zoe@EXAMPLE.com>")],
    ["Ctrl-Z at its end", `${CLEAN}\x1a`],
    ["Ctrl-Z after its last cell", `${CLEAN.trimEnd()}\x1a`],
  ])("with %s", async (_, content) => {
    expect(await read(content)).toMatchObject({ people: PEOPLE, rejected: [] });
  });

  it("in another code page, once that is named", async () => {
    const content = iconv.encode("email,city\na@example.com,Новосибирск\n", "windows-1251");
    await expect(read(content)).rejects.toThrow("--encoding");
    expect((await read(content, { encoding: "windows-1251" })).people[0]?.city).toBe("Новосибирск");
  });

  it("as a bare list of addresses", async () => {
    const { people } = await read("a@example.com\nb@example.com");
    expect(people).toEqual([{ email: "a@example.com" }, { email: "b@example.com" }]);
  });
});

describe("quotes", () => {
  it("read back as a CSV library wrote them", async () => {
    const cell = fc.string({ unit: fc.constantFrom(...'ab ,;\t"\né😀'), maxLength: 8 });
    const rows = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 20 });
    await fc.assert(
      fc.asyncProperty(rows, fc.constantFrom(",", ";", "\t"), fc.boolean(), async (pairs, delimiter, quoted) => {
        const records = pairs.map(([a, b], index) => [a, `p${index}`, b]);
        const { people, rejected } = await read(stringify([["a", "id", "b"], ...records], { delimiter, quoted }));
        expect(rejected).toEqual([]);
        expect(people.map(({ a, id, b }) => [a ?? "", id, b ?? ""])).toEqual(
          records.map((row) => row.map((text) => text.trim())),
        );
      }),
      { seed: 4, numRuns: 60 },
    );
  });

  it("cost one row when one is never closed, and none when one is inside a value", async () => {
    const { people, rejected } = await read('id,note\n1,"open\n2,32" screen\n3,"Bud" Smith\n4,"two\nlines"\n5,last\n');
    expect(rejected).toEqual([{ kind: "bad_row", line: 2, message: 'A quote (") opens and is never closed' }]);
    expect(people.map(({ note }) => note)).toEqual(['32" screen', '"Bud" Smith', "two\nlines", "last"]);
  });

  it("keep rows, characters and line numbers whole through a long file", async () => {
    const note = `${"é😀".repeat(20)}\nsecond line`;
    const rows = Array.from({ length: 4000 }, (_, index) => `${index},"${note}"\n`);
    const { recipients } = await read(`id,note\n${rows.join("")}`.replaceAll("\n", "\r\n"));
    expect(recipients.map(({ line, attributes }) => [line, attributes.note])).toEqual(
      rows.map((_, index) => [2 + index * 2, note]),
    );
  });
});

describe("rows that reach no one", () => {
  it("are a duplicate by its line, while an invalid address stays to fail by its own", async () => {
    const { recipients, rejected } = await read("email\na@example.com\nA@example.com\nnope\n");
    expect(recipients.map(({ line, attributes }) => [line, attributes.email])).toEqual([
      [2, "a@example.com"],
      [4, "nope"],
    ]);
    expect(rejected).toEqual([{ kind: "duplicate", line: 3, message: "Same email as line 2" }]);
  });

  it.each([
    [",,Ada", "no id, email or phone"],
    ["1,a@example.com,Lovelace, Ada", "has 4 cells and the header has 3"],
    ["id,email,name", "repeats the header"],
    [",Total,7", "is a total"],
    ["Total,,7", "is a total"],
    ["1.23457E+15,a@example.com,Ada", "rounded the id"],
  ])("include %s", async (row, message) => {
    const { people, rejected } = await read(`id,email,name\n${row}\n9,z@example.com,Zed\n`);
    expect(rejected).toEqual([{ kind: "bad_row", line: 2, message: expect.stringContaining(message) }]);
    expect(people).toHaveLength(1);
  });

  it("do not include two people who share a phone", async () => {
    const { rejected } = await read("email,phone\na@example.com,+14155550123\nb@example.com,+14155550123\n");
    expect(rejected).toEqual([]);
  });

  it("are found among many, and no others are", async () => {
    const rows = Array.from({ length: 30_000 }, (_, index) => `user${index % 20_000}@example.com\n`);
    const { people, rejected } = await read(`email\n${rows.join("")}`);
    expect(people).toHaveLength(20_000);
    expect(rejected.filter(({ line, message }) => message === `Same email as line ${line - 20_000}`)).toHaveLength(
      10_000,
    );
  });
});

describe("a file that cannot be read", () => {
  it.each<[string, string | Uint8Array]>([
    ["is empty", " \n"],
    ["has no people in it", "email,name\n"],
    ["has no people in it", "Customers\nemail,name\n,\n\n"],
    ["has no people in it", "[]"],
    ["has no people in it", '{ "count": 0, "people": [] }'],
    ["is compressed with gzip", gzipSync(CLEAN)],
    ["is a PDF", "%PDF-1.7\n"],
    ["is an HTML or XML document", "<!doctype html><table>"],
    ["has no header", "a@example.com,Ada\nb@example.com,Bo\n"],
    ['--map "Kontakt=email"', "Name,Kontakt\nAda,a@example.com\n"],
    ["has a line of over 1 MB", `email\n${"a".repeat(1_200_000)}`],
    ["has over 2000 columns", `email${",c".repeat(2000)}\n`],
  ])("is refused with: %s", async (message, content) => {
    await expect(read(content)).rejects.toMatchObject({
      name: "DearlyError",
      message: expect.stringContaining(message),
    });
  });

  it("is named when it is absent, a folder, or changed between two readings", async () => {
    const dir = makeProject({ "people.csv": CLEAN });
    await expect(openAudienceFile(join(dir, "gone.csv"))).rejects.toThrow("no such file");
    await expect(openAudienceFile(dir)).rejects.toThrow("it is a folder");
    const file = await openAudienceFile(join(dir, "people.csv"));
    expect((await entriesOf(file)).people).toEqual(PEOPLE);
    appendFileSync(join(dir, "people.csv"), "new@example.com,New,1\n");
    await expect(entriesOf(file)).rejects.toThrow("changed while it was being read");
  });
});
