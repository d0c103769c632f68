import { DearlyError } from "../../core/errors.js";
import { isAttributes } from "../../core/json-file.js";
import { closestName } from "../../core/suggest.js";
import { contextPaths } from "../../liquid/dialects/roots.js";
import type { Reference } from "../../liquid/options.js";
import { referencesOf, stepsOf } from "../contract.js";
import type { Collection } from "../data/collection.js";
import { type LoadedCollections, Unavailable } from "../data/loaded.js";
import type { DataNeeds } from "../data/needs.js";
import { sampledData, withData } from "../data/sampled.js";
import type { Writing } from "../fields/compiler.js";
import type { Manifest } from "../manifest.js";
import type { CompiledTemplate } from "../types.js";
import { asError, type Finding } from "./finding.js";
import type { Sample } from "./samples.js";

/** Finds the collections that a check may read: those that are needed, and the names of all. */
export type CollectionFinder = (needs: DataNeeds) => Promise<{ loaded: LoadedCollections; names: readonly string[] }>;

/** The code of a sample's failure that only means that a check could not render it. */
export const NOT_SAMPLED = "not_sampled";

type Found = Awaited<ReturnType<CollectionFinder>>;
type Mistake = Pick<Finding, "severity" | "code" | "message" | "hint">;

interface DataEvidence extends Found {
  needs: DataNeeds | undefined;
  /** The names of the collections that samples supply. */
  sampled: readonly string[];
  declaredFeeds: readonly string[];
  /** Whether neither a plugin nor the dialect gives a root another meaning. */
  owns(root: string): boolean;
}

interface Checked {
  manifest: Manifest;
  template: CompiledTemplate | undefined;
  writings: readonly Writing[];
  samples: readonly Sample[];
  /** The roots that plugins add. */
  plugged: readonly string[];
}

/** Checks what a template reads of collections and feeds, and gives its samples with that data in place. */
export async function checkData(
  { manifest, template, writings, samples, plugged }: Checked,
  find?: CollectionFinder,
): Promise<{ findings: Finding[]; samples: readonly Sample[]; isLoaded: (path: string) => boolean }> {
  const needs = template?.needs;
  const found: Found = (needs && (await find?.(needs))) ?? { loaded: new Map(), names: [] };
  const declaredFeeds = Object.keys(manifest.feeds ?? {});
  const owns = (root: string): boolean => !plugged.includes(root) && contextPaths(manifest.dialect, root)[0] === root;
  const sampled = samples.flatMap(({ context }) =>
    isAttributes(context.collections) ? Object.keys(context.collections) : [],
  );
  const findings = dataMistakes(referencesOf(writings), { ...found, needs, sampled, declaredFeeds, owns });

  const filled = samples.flatMap((sample) => {
    try {
      return needs ? withSampleData(sample, needs, found) : sample;
    } catch (error) {
      if (!(error instanceof DearlyError)) throw error;
      findings.push(asError({ code: "invalid_sample", message: error.message, file: sample.file, line: 1, column: 1 }));
      return [];
    }
  });
  const isLoaded = (path: string): boolean => {
    const [root, name] = stepsOf(path);
    if (root === "feeds") return owns(root) || declaredFeeds.includes(name ?? "");
    return root === "collections" && (owns(root) || found.names.includes(name ?? ""));
  };
  return { findings, samples: filled, isLoaded };
}

/** A sample with its own collections and feeds, and the project's other collections. A check fetches nothing. */
function withSampleData(sample: Sample, needs: DataNeeds, { loaded, names }: Found): Sample {
  const own = sampledData(sample.input, needs);
  const lacking = (path: string, example: string): Unavailable => {
    const hint = `Give the sample a value for it, as in ${example}.`;
    return new Unavailable([{ code: NOT_SAMPLED, message: `${path} has no value to check with`, hint, path }]);
  };
  const unknown = needs.mayMeanOwnData ? [] : needs.collections.filter((name) => !names.includes(name));
  const collections = new Map([
    ...loaded,
    ...unknown.map((name) => [name, lacking(`collections.${name}`, `"collections": { "${name}": [...] }`)] as const),
    ...own.collections,
  ]);
  const feeds = new Map([
    ...needs.feeds.map(({ name, isOptional }): [string, unknown] => [
      name,
      isOptional ? null : lacking(`feeds.${name}`, `"feeds": { "${name}": ... }`),
    ]),
    ...own.feeds,
  ]);
  return { ...sample, input: withData(sample.input, needs, { collections, feeds }) };
}

/** Looks for collections, columns and feeds that are not there. */
function dataMistakes(references: readonly Reference[], evidence: DataEvidence): Finding[] {
  return references.flatMap((reference) => {
    const { path, required, ...place } = reference;
    const [root, name, ...keys] = stepsOf(path);
    if (typeof name !== "string") return [];
    let mistake: Mistake | undefined;
    if (root === "feeds") mistake = feedMistake(name, evidence);
    if (root === "collections") mistake = collectionMistake(name, keys, required, evidence);
    return mistake ? [{ ...mistake, path, ...place }] : [];
  });
}

function feedMistake(name: string, { declaredFeeds: declared, owns }: DataEvidence): Mistake | undefined {
  if (!owns("feeds") || declared.includes(name)) return undefined;
  const meant = closestName(name, declared);
  const hint = meant ? `Did you mean feeds.${meant}?` : "Declare it under feeds in template.yaml.";
  return { severity: "error", code: "unknown_feed", message: `There is no feed named ${name}`, hint };
}

function collectionMistake(
  name: string,
  keys: readonly (string | null)[],
  isRequired: boolean,
  { needs, loaded, names, sampled }: DataEvidence,
): Mistake | undefined {
  if (!needs?.collections.includes(name)) return undefined;
  const collection = names.includes(name) ? loaded.get(name) : undefined;
  if (collection instanceof Unavailable) {
    const [{ message, hint } = { message: `collections.${name} cannot be read` }] = collection.problems;
    return { severity: "error", code: "invalid_collection", message, hint };
  }
  if (collection) return columnMistake(name, collection, keys, isRequired);
  if (needs.mayMeanOwnData || sampled.includes(name)) return undefined;

  // It may be stored, which a check with no database cannot see.
  const meant = closestName(name, names);
  return {
    severity: meant ? "error" : "warning",
    code: "unknown_collection",
    message: `There is no collection named ${name}`,
    hint: meant
      ? `Did you mean collections.${meant}?`
      : `Add collections/${name}.csv. If it is stored, run dearly pull.`,
  };
}

function columnMistake(
  name: string,
  { columns }: Collection,
  [item, column]: readonly (string | null)[],
  isRequired: boolean,
): Mistake | undefined {
  if (typeof item === "string") {
    const hint = `Pick a row first, as in collections.${name} | find: "${columns[0] ?? "id"}", value.`;
    return { severity: "error", code: "unknown_column", message: `collections.${name} is a list of rows`, hint };
  }
  if (typeof column !== "string" || columns.length === 0 || columns.includes(column)) return undefined;
  const meant = closestName(column, columns);
  return {
    severity: meant !== undefined || isRequired ? "error" : "warning",
    code: "unknown_column",
    message: `collections.${name} has no column ${column}`,
    hint: meant ? `Did you mean ${meant}?` : `Its columns are ${columns.slice(0, 30).join(", ")}.`,
  };
}
