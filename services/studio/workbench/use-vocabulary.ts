import { useMemo } from "react";
import { useCompletions } from "../api/resources.js";
import type { Attributes } from "../api/types.js";
import type { Vocabulary } from "../editor/completion.js";
import { isObject, parseObject } from "../editor/json-object.js";
import { formatValue } from "../format/text.js";
import { samplesOf } from "../templates/files.js";
import { keysAt } from "./manifest.js";
import type { Outline } from "./outline.js";

const EXAMPLE_LENGTH = 24;

function pathsIn(value: unknown, path: string): [string, string][] {
  if (Array.isArray(value)) return [[path, "list"], ...pathsIn(value[0], `${path}[]`)];
  if (!isObject(value)) return [[path, formatValue(value).slice(0, EXAMPLE_LENGTH)]];
  return Object.entries(value).flatMap(([key, inner]) => pathsIn(inner, path ? `${path}.${key}` : key));
}

/** The filters and tags of the template's dialect, and the keys of stored data, its samples and the data in hand. */
export function useVocabulary({ name, files, manifest }: Outline, context: Attributes = {}): Vocabulary {
  const dialect = manifest.get("dialect");
  const completions = useCompletions(typeof dialect === "string" ? dialect : undefined);
  const samples = useMemo(
    () => [...samplesOf(name, files).values()].map((text) => parseObject(text).value ?? {}),
    [name, files],
  );

  const stored = (completions?.keys ?? []).map((key): [string, string] => [key, ""]);
  const feeds = keysAt(manifest, ["feeds"]).map((feed): [string, string] => [`feeds.${feed}`, "feed"]);
  return {
    keys: new Map([...stored, ...feeds, ...[...samples.toReversed(), context].flatMap((data) => pathsIn(data, ""))]),
    filters: completions?.filters ?? [],
    tags: completions?.tags ?? [],
  };
}
