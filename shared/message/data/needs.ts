import type { Channel } from "../../core/vocabulary.js";
import { contextPaths } from "../../liquid/dialects/roots.js";
import { referencesOf, stepsOf } from "../contract.js";
import type { Writing } from "../fields/compiler.js";
import type { VariantSetting } from "../variants.js";
import type { Feed } from "./feeds.js";

/** What must be loaded before a template is rendered. */
export interface DataNeeds {
  /** The collections that it names. */
  collections: readonly string[];
  /** It works out a collection's name in the render. */
  anyCollection: boolean;
  /** In its dialect, `collections` may as well be a key of the sender's data, so an absent one is no fault. */
  mayMeanOwnData: boolean;
  /** All that it declares. */
  feeds: readonly Feed[];
  /** Those that one channel's message can read. */
  feedsOf(channel: Channel): readonly Feed[];
}

/** Gives nothing for a template that reads neither collections nor feeds. */
export function dataNeedsOf(setting: VariantSetting, feeds: readonly Feed[]): DataNeeds | undefined {
  const { source, language, findings } = setting;
  const snippets = Object.entries(source.files).flatMap(([path, text]) => (path.startsWith("_snippets/") ? text : []));
  const namesIn = (root: string, writings: readonly Writing[]): Names => namesBelow(root, writings, snippets);

  const isPlugins = language.options.roots?.includes("collections");
  const collections = namesIn("collections", isPlugins ? [] : findings.writings);
  if (collections.names.length === 0 && !collections.isAny && feeds.length === 0) return undefined;

  const byChannel = new Map<Channel, Feed[]>();
  for (const channel of new Set(findings.writings.map((writing) => writing.channel))) {
    const writings = findings.writings.filter((writing) => writing.channel === channel);
    const { names, isAny } = namesIn("feeds", writings);
    byChannel.set(
      channel,
      feeds.filter(({ name }) => isAny || names.includes(name)),
    );
  }
  return {
    collections: collections.names,
    anyCollection: collections.isAny,
    mayMeanOwnData: contextPaths(language.dialect, "collections")[0] !== "collections",
    feeds,
    feedsOf: (channel) => byChannel.get(channel) ?? [],
  };
}

interface Names {
  names: string[];
  isAny: boolean;
}

function namesBelow(root: string, writings: readonly Writing[], snippets: readonly string[]): Names {
  const reads = referencesOf(writings).map(({ path }) => stepsOf(path));
  const keys = reads.flatMap(([first, key]) => (first === root ? [key] : []));
  const names = keys.filter((key) => typeof key === "string");
  const isAny = names.length < keys.length;

  // A snippet that is read as a value, and the expression of a filter such as where_exp, are compiled in the render.
  const dynamic = writings.filter(({ inspection }) => inspection?.dynamic);
  const mayRunSnippets = dynamic.length > 0 || reads.some(([first]) => first === "snippets");
  const unseen = [...dynamic.map(({ document }) => document.text), ...(mayRunSnippets ? snippets : [])];
  const mention = new RegExp(String.raw`(?<![\w./-])${root}\.([\p{L}_][\p{L}\p{M}\d_-]*)`, "gu");
  for (const text of unseen) for (const [, name = ""] of text.matchAll(mention)) names.push(name);
  return { names: [...new Set(names)], isAny };
}
