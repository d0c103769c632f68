import type { z } from "zod";
import { closestName } from "./suggest.js";

export type KeyPath = readonly PropertyKey[];

/** One way in which data breaks its schema, in an author's words. */
export interface SchemaIssue {
  code: "unknown_key" | "invalid_value";
  message: string;
  hint?: string;
  at: KeyPath;
}

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a mapping of keys to values",
  record: "a mapping of keys to values",
};

/** Checks data against a schema, and suggests the key that each unknown one may mean. */
export function checkSchema<Schema extends z.ZodType>(
  data: unknown,
  schema: Schema,
): { ok: true; value: z.output<Schema> } | { ok: false; issues: SchemaIssue[] } {
  // Wording the issues slows a parse down, so that is left to a second one.
  const quick = schema.safeParse(data);
  if (quick.success) return { ok: true, value: quick.data };

  // A finished issue no longer names its schema, so the keys that would have been right are noted on the way.
  const knownKeys = new Map<readonly string[], string[]>();
  const result = schema.safeParse(data, {
    error(issue) {
      if (issue.code === "unrecognized_keys" && issue.inst && "shape" in issue.inst) {
        knownKeys.set(issue.keys, Object.keys(issue.inst.shape as object));
      }
      return plainMessage(issue);
    },
  });
  if (result.success) return { ok: true, value: result.data };

  const issues = result.error.issues.flatMap(innermost).flatMap((issue): SchemaIssue[] => {
    if (issue.code !== "unrecognized_keys") return [invalidValue(issue)];
    return issue.keys.map((key) => unknownKey([...issue.path, key], knownKeys.get(issue.keys) ?? []));
  });
  // A misspelt key explains why the right one is absent, so it comes first.
  const isUnknown = (issue: SchemaIssue): number => Number(issue.code === "unknown_key");
  return { ok: false, issues: issues.sort((a, b) => isUnknown(b) - isUnknown(a)) };
}

function plainMessage(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined && issue.code !== "custom") return "is required";
  if (issue.code === "invalid_type") return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
  if (issue.code === "invalid_value") return `must be one of ${issue.values.map(String).join(", ")}`;
  if (issue.code === "invalid_format" && issue.format === "datetime")
    return "must be a time with its zone, such as 2027-03-01T09:00:00Z";
  return undefined;
}

/** Of a union's branches, reports the one that the author seems to have meant. */
function innermost(issue: Issue): Issue[] {
  const below = (inner: Issue): Issue[] => innermost({ ...inner, path: [...issue.path, ...inner.path] });
  if (issue.code === "invalid_key") return issue.issues.flatMap(below);
  if (issue.code !== "invalid_union") return [issue];

  const isOtherType = (inner: Issue): boolean => inner.code === "invalid_type" && inner.path.length === 0;
  const [meant] = issue.errors.filter((branch) => !branch.some(isOtherType)).sort((a, b) => a.length - b.length);
  if (meant) return meant.flatMap(below);
  if (issue.message !== "Invalid input" || issue.errors.length === 0) return [issue];
  const choices = issue.errors.map(([inner]) => inner?.message.replace(/^must be /, ""));
  return [{ ...issue, message: `must be ${[...new Set(choices)].join(" or ")}` }];
}

function invalidValue({ path, message }: Issue): SchemaIssue {
  const continuesName = /^[a-z]/.test(message);
  const name = nameOf(path) || "The file";
  return { code: "invalid_value", message: `${name}${continuesName ? "" : ":"} ${message}`, at: path };
}

function unknownKey(at: KeyPath, known: string[]): SchemaIssue {
  const meant = closestName(String(at.at(-1)), known);
  const listed = known.length > 0 ? `The keys here are ${known.join(", ")}.` : undefined;
  return {
    code: "unknown_key",
    message: `Unknown key ${nameOf(at)}`,
    hint: meant ? `Did you mean ${meant}?` : listed,
    at,
  };
}

function nameOf(path: KeyPath): string {
  return path
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`))
    .join("")
    .replace(/^\./, "");
}
