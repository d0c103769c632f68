import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { dialectNames } from "../../shared/liquid/dialects/names.js";
import { renders } from "./support.js";

const page = readFileSync(new URL("../../docs/reference/migrating.md", import.meta.url), "utf8");

describe.each(dialectNames.filter((name) => name !== "dearly"))("the migration guide on %s", (dialect) => {
  const section = page.split("\n## ").find((text) => text.split("\n")[0].endsWith(`\`${dialect}\``)) ?? "";
  const examples = [...section.matchAll(/`(\{[^`]+)`\s+gives\s+`([^`]+)`/g)].map((match) => match.slice(1));

  test("has an example", () => {
    expect(examples).not.toEqual([]);
  });
  renders(dialect, examples);
});
