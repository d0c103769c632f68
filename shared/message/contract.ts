import { suppliesPath } from "../liquid/dialects/registry.js";
import { contextPaths } from "../liquid/dialects/roots.js";
import type { Inspection, Reference } from "../liquid/options.js";
import type { CompiledTemplate } from "./types.js";

/** The data that a template reads. `[]` stands for each item of a list, as in "trigger.items[].name". */
export interface Contract {
  /** A delivery that reaches one of these without a value fails. */
  required: string[];
  /** These have a fallback or a guard everywhere. */
  optional: string[];
}

export interface FullContract extends Contract {
  /** What it reads of collections and feeds, which no sender supplies. Absent if there is none. */
  loaded?: string[];
}

/** A field, or a feed's request. */
interface Writing {
  inspection?: Pick<Inspection, "references" | "dynamic">;
}

type JsonType = "string" | "number" | "boolean" | "object" | "array" | "null";

const NOT_NULL: JsonType[] = ["string", "number", "boolean", "object", "array"];

export interface JsonSchema {
  $schema?: string;
  title?: string;
  type?: JsonType | JsonType[];
  properties?: Record<string, JsonSchema>;
  required?: string[];
  items?: JsonSchema;
}

/** Dearly supplies these, so they ask nothing of a sender. */
const SUPPLIED = /^(message|delivery_id|snippets)($|[.[])/;

export function referencesOf(writings: readonly Writing[]): Reference[] {
  return writings.flatMap(({ inspection }) => inspection?.references ?? []);
}

/** A path's keys. A list's item, whether `[]` or `[2]`, is `null`. */
export function stepsOf(path: string): (string | null)[] {
  return [...path.matchAll(/\[-?\d*\]|\[(["'])(.*?)\1\]|[^.[]+/g)].map(
    ([step, , quoted]) => quoted ?? (step.startsWith("[") ? null : step),
  );
}

export function contractOf(
  writings: readonly Writing[],
  dialect: string,
  snippets: readonly string[],
  isLoaded: (path: string) => boolean = () => false,
): FullContract {
  const loaded = new Set<string>();
  const isRequired = new Map<string, boolean>();
  for (const reference of referencesOf(writings)) {
    if (isLoaded(reference.path)) {
      if (!reference.path.endsWith("[]")) loaded.add(reference.path);
      continue;
    }
    const paths = contextPaths(dialect, reference.path);
    const isSnippet = snippets.some((name) => paths.includes(`snippets.${name}`));
    if (isSnippet || suppliesPath(dialect, reference.path)) continue;
    const [path = reference.path] = paths;
    if (!SUPPLIED.test(path)) isRequired.set(path, reference.required || isRequired.get(path) === true);
  }
  const paths = [...isRequired.keys()].sort();
  return {
    required: paths.filter((path) => isRequired.get(path)),
    // Handing an item to a snippet reads it, which says no more than the list's own path does.
    optional: paths.filter((path) => !isRequired.get(path) && !path.endsWith("[]")),
    ...(loaded.size > 0 && { loaded: [...loaded].sort() }),
  };
}

/** The contract as a JSON Schema for a context, such as a sample. */
export function schemaOf(contract: Contract, title: string): JsonSchema {
  const root: JsonSchema = { $schema: "https://json-schema.org/draft/2020-12/schema", title, type: "object" };
  for (const path of contract.required) addPath(root, path, true, contract.optional);
  for (const path of contract.optional) addPath(root, path, false, []);
  return root;
}

function addPath(root: JsonSchema, path: string, isRequired: boolean, optional: readonly string[]): void {
  // What each item of an optional list needs does not make the list itself needed.
  const list = optional.findLast((other) => path.startsWith(`${other}[`));
  const firstRequired = !isRequired ? Infinity : list === undefined ? 0 : stepsOf(list).length;

  let node = root;
  for (const [at, step] of stepsOf(path).entries()) {
    // These are also ways to read a list or a text, so they say nothing about an object's keys.
    if (at > 1 && (step === "size" || step === "first" || step === "last")) return;
    const type = step === null ? "array" : "object";
    node.type = node.type === NOT_NULL ? type : (node.type ?? [type, "null"]);
    if (step === null) {
      node = node.items ??= {};
    } else {
      if (at >= firstRequired) node.required = [...new Set([...(node.required ?? []), step])];
      const properties = (node.properties ??= Object.create(null) as Record<string, JsonSchema>);
      node = properties[step] ??= {};
    }
    if (at >= firstRequired) node.type ??= NOT_NULL;
  }
}

export function keysReader(writings: readonly Writing[], dialect: string): CompiledTemplate["keysRead"] {
  const reads = referencesOf(writings).flatMap(({ path }) => contextPaths(dialect, path).map(stepsOf));
  // A snippet that is read as a value is compiled only when it is reached.
  const isDynamic =
    writings.some(({ inspection }) => inspection?.dynamic) || reads.some(([root]) => root === "snippets");

  // The person's language and zone shape the message without being named in it.
  const keys = new Map<unknown, string[] | "all">([["customer", ["locale", "timezone"]]]);
  for (const [root, key] of reads) {
    const known = keys.get(root) ?? [];
    const isWhole = known === "all" || typeof key !== "string" || key === "size" || key === "first";
    keys.set(root, isWhole ? "all" : [...new Set([...known, key])]);
  }
  return (root) => (isDynamic ? "all" : (keys.get(root) ?? []));
}
