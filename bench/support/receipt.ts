import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parse } from "yaml";
import type { Attributes } from "../../shared/core/vocabulary.js";

export const DEFAULT_RECEIPT = "bench/receipt";

export interface Receipt {
  dir: string;
  from: string;
  subject: string;
  mjml: string;
  trigger: Attributes;
}

/** Reads a folder with template.yaml, email.mjml and trigger.json. */
export function readReceipt(dir: string): Receipt {
  const read = (name: string): string => readFileSync(join(dir, name), "utf8");
  const { email } = parse(read("template.yaml")) as { email: { from: string; subject: string } };
  return {
    dir: resolve(dir),
    ...email,
    mjml: read("email.mjml"),
    trigger: JSON.parse(read("trigger.json")) as Attributes,
  };
}

export function customerAt(place: number): { email: string; first_name: string; last_name: string } {
  return { email: `person${place}@example.com`, first_name: `first${place}`, last_name: `Last${place}` };
}
