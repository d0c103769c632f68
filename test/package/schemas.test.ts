import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { z } from "zod";
import { CHECKOUT } from "../support/cli.js";

const read = (path: string) => readFileSync(join(CHECKOUT, path), "utf8");
const faultsIn = (name: string, yaml: string) =>
  z.fromJSONSchema(JSON.parse(read(`schemas/${name}.json`))).safeParse(parse(yaml)).error?.issues ?? [];

test("an editor finds no fault in the samples, nor in a variable that stands for a value", () => {
  for (const name of readdirSync(join(CHECKOUT, "templates")).filter((entry) => !entry.startsWith("_"))) {
    expect(faultsIn("template", read(`templates/${name}/template.yaml`))).toEqual([]);
  }
  expect(faultsIn("template", "sms: { body: a }\nlocales: { fr-CA: { sms: { body: b } } }")).toEqual([]);
  expect(faultsIn("campaign", read("starter/campaigns/welcome-series.yaml"))).toEqual([]);
  const uncommented = read("starter/dearly.yaml").replace(/^# (?= *\w+:)/gm, "");
  expect(uncommented).toContain("\n    account_sid: ${");
  expect(faultsIn("dearly", uncommented)).toEqual([]);
});

test.each([
  ["template", "email: { subjet: Hi }"],
  ["campaign", "trigger: broadcast"],
  ["dearly", "providers: { mail: { type: smtp, hots: example.com } }"],
  ["dearly", "log_level: loud"],
])("it finds the fault in a %s file: %s", (name, yaml) => {
  expect(faultsIn(name, yaml)).not.toEqual([]);
});
