import { describe, expect, it } from "vitest";
import { read } from "./read.js";

describe("duplicates", () => {
  it.each([
    ["ida@münchen.example", "ida@xn--mnchen-3ya.example"],
    ["Åsa@example.com", "åsa@EXAMPLE.com"],
  ])("takes %s and %s for one address", async (first, second) => {
    const { people, rejected } = await read(`email\n${first}\n${second}\n`);
    expect(people).toEqual([{ email: first }]);
    expect(rejected).toEqual([{ kind: "duplicate", line: 3, message: "Same email as line 2" }]);
  });
});
