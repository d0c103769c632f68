import type { JsonSchema } from "./contract.js";

/** What the types below are written with. */
export const HELPER_TYPES = `/** Anything but null and undefined. */
export type Value = NonNullable<unknown>;

/** An object with these keys, and any others. */
export type With<Keys> = Keys & (object | Record<string, unknown>);`;

/** A contract's schema as a TypeScript type, for a value that is there. */
export function typeOf({ type, properties, required = [], items }: JsonSchema, indent = ""): string {
  if (items) return `readonly ${wrapped(orNull(items, typeOf(items, indent)))}[]`;
  if (!properties) return type === undefined ? "unknown" : type === "object" ? "object" : "Value";

  const inner = `${indent}  `;
  const members = Object.entries(properties).map(([key, schema]) => {
    const written = typeOf(schema, inner);
    return required.includes(key) ? member(key, written) : member(key, nullable(written), "?");
  });
  return `With<${block(members, indent)}>`;
}

function orNull(schema: JsonSchema, written: string): string {
  return schema.type?.includes("null") ? nullable(written) : written;
}

function nullable(written: string): string {
  return written === "unknown" ? written : `${written} | null`;
}

function wrapped(written: string): string {
  return /^(\w+|With<[^]*>)$/.test(written) ? written : `(${written})`;
}

export function member(key: string, type: string, mark = ""): string {
  return `${/^[A-Za-z_$][\w$]*$/.test(key) ? key : quoted(key)}${mark}: ${type};`;
}

/** Escapes what could change how the file reads, such as a line separator. */
function quoted(key: string): string {
  return JSON.stringify(key).replace(
    /[^ -~\p{L}\p{M}]/gu,
    (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`,
  );
}

export function block(members: readonly string[], indent: string): string {
  if (members.length === 0) return "object";
  return `{\n${members.map((line) => `${indent}  ${line}\n`).join("")}${indent}}`;
}
