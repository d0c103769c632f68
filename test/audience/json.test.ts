import { describe, expect, it } from "vitest";
import { audienceOf } from "../../shared/audience/list.js";
import { entriesOf, read } from "./read.js";

const PEOPLE = [
  { id: "1", seats: 3, note: 'a "]}" b', items: [{ sku: "A" }] },
  { id: "2", active: false, address: { city: "Köln" } },
];
const lines = PEOPLE.map((person) => JSON.stringify(person));

describe("JSON", () => {
  it.each([
    ["a list on one line", JSON.stringify(PEOPLE)],
    ["an indented list", JSON.stringify(PEOPLE, null, 2)],
    ["a list with a last comma", `[\n${lines.join(",\n")},\n]`],
    ["an object around a list", JSON.stringify({ count: 2, people: PEOPLE }, null, 2)],
    ["lines", `${lines.join("\r\n\r\n")}\r\n`],
    ["lines in a code fence", `\`\`\`json\n${lines.join("\n")}\n\`\`\`\n`],
    ["indented objects in a series", PEOPLE.map((person) => JSON.stringify(person, null, 2)).join("\n")],
    ["contexts", JSON.stringify(PEOPLE.map((customer) => ({ customer })))],
  ])("keeps its types as %s", async (_, content) => {
    const { people, rejected } = await read(content);
    expect({ people, rejected }).toEqual({ people: PEOPLE, rejected: [] });
  });

  it("reads keys as headings, but for those that a program wrote", async () => {
    const { recipients } = await read(
      '{"E-mail":"a@example.com","First Name":" Ada ","orderId":7,"trigger":{"code":"X"}}',
    );
    expect(recipients[0]?.attributes).toEqual({ email: "a@example.com", first_name: "Ada", orderId: 7 });
    expect(recipients[0]?.trigger).toEqual({ code: "X" });
  });

  it("keeps every digit of a long id", async () => {
    expect((await read('[{"id":12345678901234567890}]')).people).toEqual([{ id: "12345678901234567890" }]);
  });

  it.each([
    ['{"id":"3",', "Not valid JSON"],
    ['{"id":["3"]}', "The id must be text"],
    [`{"id":"3","a":${"[".repeat(40)}${"]".repeat(40)}}`, "nests more than 32"],
    ["7", "must be an object"],
  ])("loses only the line %s", async (bad, message) => {
    const { people, rejected } = await read([...lines, bad, '{"id":"4"}'].join("\n"));
    expect(rejected).toEqual([{ kind: "bad_row", line: 3, message: expect.stringContaining(message) }]);
    expect(people).toHaveLength(3);
  });

  it("is refused when it is cut short", async () => {
    await expect(read(JSON.stringify(PEOPLE).slice(0, -1))).rejects.toThrow("ends too soon");
  });
});

describe("a list in hand", () => {
  it("is normalized as a file is, and left as it was", async () => {
    const listed = [
      { attributes: { id: 7, email: " Ada@EXAMPLE.com" } },
      { attributes: { id: "7" } },
      { attributes: {} },
    ];
    const { people, rejected } = await entriesOf(audienceOf(listed));
    expect(people).toEqual([{ id: "7", email: "Ada@example.com" }]);
    expect(rejected).toMatchObject([
      { kind: "duplicate", line: 2 },
      { kind: "bad_row", line: 3 },
    ]);
    expect(listed[0]?.attributes.id).toBe(7);
  });
});
