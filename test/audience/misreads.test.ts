import { describe, expect, it } from "vitest";
import { toE164 } from "../../shared/audience/phones.js";
import { read } from "./read.js";

describe("tables joined end to end", () => {
  it.each([
    ["in another order", "email,city,name"],
    ["that start elsewhere", "name,email,city"],
    ["that are wider", "email,name,city,plan"],
  ])("never put values under the wrong heading, with columns %s", async (_, header) => {
    const { people, rejected } = await read(
      `email,name,city\na@example.com,Ada,Oslo\n\n${header}\nb@example.com,Rome,Bo\n`,
    );
    expect(people).toEqual([{ email: "a@example.com", name: "Ada", city: "Oslo" }]);
    const message = expect.stringContaining("Line 4 starts a table with other columns");
    expect(rejected).toMatchObject([
      { line: 4, message },
      { line: 5, message },
    ]);
  });

  it("are one table when their headings differ only in spelling", async () => {
    const { people, rejected } = await read(
      "Email,First Name\na@example.com,Ada\nemail,first_name\nb@example.com,Bo\n",
    );
    expect(people.map((person) => person.first_name)).toEqual(["Ada", "Bo"]);
    expect(rejected).toMatchObject([{ line: 3, message: "The row repeats the header" }]);
  });
});

it("does not take a row that says email for the header", async () => {
  const { people } = await read("phone,2026,2027,prefers\n+14155550123,a,b,sms\n+14155550124,a,b,email\n");
  expect(people.map(({ prefers }) => prefers)).toEqual(["sms", "email"]);
});

it("refuses a row that a comma has shifted into its empty last cell", async () => {
  const { people, rejected } = await read(
    "email,firm,city,note\na@example.com,Acme, Inc,Oslo,\nb@example.com,Bix,Rome,\n",
  );
  expect(people).toMatchObject([{ city: "Rome" }]);
  expect(rejected).toMatchObject([{ line: 2, message: expect.stringContaining("5 cells") }]);
});

it("takes a delimiter at the end of every row", async () => {
  expect((await read("email,name,city\na@example.com,Ada,Oslo,\nb@example.com,Bo,Rome,\n")).people).toHaveLength(2);
});

it("keeps people apart whose id is NULL, and sees no name in a zero-width space", async () => {
  const { people } = await read("id,email,name\nNULL,a@example.com,\u200b\nNULL,b@example.com,Null\n");
  expect(people).toEqual([
    { id: null, email: "a@example.com", name: null },
    { id: null, email: "b@example.com", name: "Null" },
  ]);
});

it.each([
  ["name", "None", "would be printed"],
  ["vip", "No", "an if takes for true"],
  ["order", "1.23457E+15", "has lost digits"],
  ["name", "ZoÃ«", "garbled"],
  ["name", "\u001b[1mZoe", "control character"],
  ["name", "O&#39;Brien", "HTML entity"],
  ["note", '"hi\nb@example.com,a 5"', "stray quote"],
  ["timezone", "BST", "is no timezone"],
  ["locale", "Klingonese", "is no locale"],
])("warns once of a %s such as %j", async (heading, cell, says) => {
  const { warnings } = await read(`id,${heading}\n1,\n2,${cell}\n3,${cell}\n`);
  expect(warnings).toEqual([expect.stringMatching(new RegExp(`column "${heading}" \\(line 3\\).*${says}`))]);
});

it("does not warn of ordinary cells", async () => {
  expect((await read("id,name,timezone,locale\n1,SÃO & Nan,Asia/Tokyo,pt_BR\n")).warnings).toEqual([]);
});

describe("a phone number", () => {
  it.each([
    ["4915112345678", "DE", "+4915112345678"],
    ["15112345678", "DE", "+4915112345678"],
    ["447946095800", "DE", undefined],
    ["14155550123", "DE", undefined],
    ["9876543210", "IN", "+919876543210"],
    ["51987654321", "BR", "+5551987654321"],
    ["13125550123", "CN", "+8613125550123"],
    ["+4407946095800", undefined, "+447946095800"],
    ["+390212345678", undefined, "+390212345678"],
  ])("%s in %s is %s", (text, country, expected) => {
    expect(toE164(text, country)).toBe(expected);
  });

  it("is read in its row's country before the default", async () => {
    const { people } = await read("phone,country\n2079460958,GB\n2079460958,\n", { defaultCountry: "US" });
    expect(people.map(({ phone }) => phone)).toEqual(["+442079460958", "+12079460958"]);
  });
});

describe("a row with too few cells", () => {
  const header = "id,email,name,city\n1,a@example.com,Ada,Oslo\n";

  it.each([
    ["2,b@example.com,Lima\n", "has 3 of the header's 4 cells, so its values may be in the wrong columns"],
    ["b@example.com,Bo\n", "wrong columns"],
    ["2,b@example.co", "the file ends there"],
  ])("is refused, as is %j", async (row, says) => {
    const { people, rejected } = await read(header + row);
    expect(people).toHaveLength(1);
    expect(rejected).toEqual([{ kind: "bad_row", line: 3, message: expect.stringContaining(says) }]);
  });

  it("is taken when it ends with its address, so that nothing can have moved", async () => {
    const { people } = await read(`${header}2,b@example.com\n`);
    expect(people[1]).toEqual({ id: "2", email: "b@example.com", name: null, city: null });
  });
});

describe("a word for no value", () => {
  const words = ["NULL", "null", "\\N", "NaN", "undefined", "N/A", "#N/A", "#REF!", "#¡VALOR!", "#NOM?"];
  const names = ["Null", "Nan", "NA", "#SALE!", "#1"];
  const people = [...words, ...names].map((name, at) => ({ id: `p${at}`, name }));

  it.each([
    ["CSV", ["id,name", ...people.map(({ id, name }) => `${id},${name}`)].join("\n")],
    ["JSON", `\n${people.map((person) => JSON.stringify(person)).join("\n")}`],
  ])("is an empty cell in %s, unless the column is kept as text", async (_, content) => {
    const { people: found, warnings } = await read(content);
    expect(found.map(({ name }) => name)).toEqual([...words.map(() => null), ...names]);
    expect(warnings).toEqual([
      '"NULL" in column "name" (line 2) is read as an empty cell. If it is a value, add --map "name=name:text".',
    ]);
    expect(await read(content, { map: { name: "name:text" } })).toMatchObject({ people, warnings: [] });
  });
});
