import { describe, expect, it } from "vitest";
import type { AudienceFileOptions } from "../../shared/audience/file.js";
import { toE164 } from "../../shared/audience/phones.js";
import { read } from "./read.js";

/** What the cells of one column become. */
async function column(cells: string[], options?: AudienceFileOptions, delimiter = ",") {
  const rows = cells.map((cell, index) => `${index + 1}${delimiter}"${cell}"\n`);
  const { people } = await read(`id${delimiter}value\n${rows.join("")}`, options);
  return people.map(({ value }) => value);
}

describe("headings", () => {
  it.each([
    ["First Name", "first_name"],
    ["FIRSTNAME", "first_name"],
    ["planName", "plan_name"],
    ["E-mail Address", "email"],
    ["Courriel", "email"],
    ["Mobile", "phone"],
    ["Time Zone", "timezone"],
    ["Address.City", "address.city"],
    ["customer.plan", "plan"],
    ["No. of seats", "no_of_seats"],
    ["Größe", "größe"],
  ])("%s is %s", async (heading, key) => {
    expect((await read(`id,${heading}\n1,x\n`)).columns[heading]).toBe(key);
  });

  it("nest, and put trigger columns in the person's own trigger data", async () => {
    const { recipients } = await read("id,address.city,trigger.order.id\n1,Oslo,A7\n");
    expect(recipients).toEqual([
      {
        kind: "recipient",
        line: 2,
        attributes: { id: "1", address: { city: "Oslo" } },
        trigger: { order: { id: "A7" } },
      },
    ]);
  });

  it("never overwrite one another", async () => {
    const { people, warnings } = await read("id,Name,name,address,address.city\n1,a,b,c,d\n");
    expect(people).toEqual([{ id: "1", name: "a", name_2: "b", address: "c", address_city: "d" }]);
    expect(warnings).toHaveLength(2);
  });

  it("are renamed, typed or left out by the map", async () => {
    const map = { kontakt: "email", Secret: "-", Tags: "tags:json", Flag: "flag:text" };
    const { people } = await read('Kontakt,Secret,Tags,Flag\na@example.com,x,"[1,2]",TRUE\n', { map });
    expect(people).toEqual([{ email: "a@example.com", tags: [1, 2], flag: "TRUE" }]);
    await expect(read("email,Kontakt\n", { map: { Kontact: "phone" } })).rejects.toThrow('Did you mean "Kontakt"?');
  });

  it("cannot reach a prototype", async () => {
    const { people } = await read("id,__proto__.a:json,constructor.prototype.b,__proto__:json\n1,1,2,{}\n");
    expect(people).toEqual([{ id: "1", proto_a: 1, constructor: { prototype: { b: "2" } }, proto: {} }]);
    expect(Object.keys(Object.prototype)).toEqual([]);
  });
});

describe("cells", () => {
  it("are trimmed text, booleans or absent", async () => {
    const cells = [" 01234 ", "TRUE", "False", "", "#N/A", "null", "1e5"];
    expect(await column(cells)).toEqual(["01234", true, false, null, null, null, "1e5"]);
  });

  it.each<[string[], AudienceFileOptions, string[]]>([
    [["01/02/2027", "25/03/2027"], {}, ["2027-02-01", "2027-03-25"]],
    [["1/2/2027 3:05 PM", "3/25/2027"], { dateOrder: "day-first" }, ["2027-01-02 15:05:00", "2027-03-25"]],
    [["01.02.2027"], {}, ["2027-02-01"]],
    [["01/02/2027"], {}, ["01/02/2027"]],
    [["01/02/2027"], { dateOrder: "month-first" }, ["2027-01-02"]],
    [["31/02/2027", "25/03/2027"], {}, ["31/02/2027", "2027-03-25"]],
    [["1.234", "12,50"], {}, ["1234", "12.50"]],
    [["1,234", "1,234.50"], {}, ["1234", "1234.50"]],
    [["1 234,50", "−7,5"], {}, ["1234.50", "-7.5"]],
    [["1,234"], {}, ["1,234"]],
    [["1,234"], { decimal: "comma" }, ["1.234"]],
    [["1,2", "1,2,3"], {}, ["1,2", "1,2,3"]],
    [["192.168.100.200", "10.0.0.1"], {}, ["192.168.100.200", "10.0.0.1"]],
  ])("%j with %j are %j", async (cells, options, expected) => {
    expect(await column(cells, options)).toEqual(expected);
  });

  it("take their date order from the last row of a long file", async () => {
    const values = await column([...Array<string>(9000).fill("01/02/2027"), "25/03/2027"]);
    expect(values[0]).toBe("2027-02-01");
  });

  it("are refused by name when they could be misread", async () => {
    await expect(column(["25/03/2027", "03/25/2027", "01/02/2027"])).rejects.toThrow(
      '01/02/2027 in column "value" (line 4)',
    );
    await expect(column(["1.234"], {}, ";")).rejects.toThrow("--decimal");
  });
});

describe("phones", () => {
  it.each([
    ["+1 (415) 555-0123", undefined, "+14155550123"],
    ["(415) 555-0123", "us", "+14155550123"],
    ["(415) 555-0123", undefined, undefined],
    ["+44 (0)20 7946 0958", undefined, "+442079460958"],
    ["020 7946 0958", "GB", "+442079460958"],
    ["0044 20 7946 0958", undefined, "+442079460958"],
    ["\u202a+1 415 555 0123\u202c", undefined, "+14155550123"],
    ["415 555 0123 ext. 4", "US", undefined],
    ["4.15556E+09", "US", undefined],
  ])("%s in %s is %s", (text, country, expected) => {
    expect(toE164(text, country)).toBe(expected);
  });

  it("are one person however they are written, and stay as written when they are no number", async () => {
    const { people, rejected } = await read("Mobile\n415-555-0123\n+14155550123\nask Bo\n", { defaultCountry: "US" });
    expect(people).toEqual([{ phone: "+14155550123" }, { phone: "ask Bo" }]);
    expect(rejected).toMatchObject([{ kind: "duplicate", line: 3 }]);
    await expect(read("phone\n1\n", { defaultCountry: "UK" })).rejects.toThrow("not a country code");
  });
});
