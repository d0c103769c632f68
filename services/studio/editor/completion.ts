import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";

/** What can be written inside Liquid. */
export interface Vocabulary {
  /** Data paths, each with an example of its value or "". A list's items are below "[]". */
  keys: ReadonlyMap<string, string>;
  filters: readonly string[];
  tags: readonly string[];
}

const OPEN_LIQUID = /(\{\{|\{%)((?:(?!\}\}|%\}|\{\{|\{%)[^])*)$/;
/** A loop over a list, or an assign that picks one item of a list or some of them. */
const BINDING = /\{%-?\s*(?:(?:for|tablerow)\s+(\w+)\s+in|assign\s+(\w+)\s*=)\s*([\w.]+)([^%]*)/g;
const PICKS_ONE = /\|\s*(?:find|find_exp|first|last)\b/;
const QUOTED = /"[^"]*"|'[^']*'/g;

/** The data paths, with each list's items under the name that a loop or an assign above gives them. */
function keysInScope(before: string, keys: Vocabulary["keys"]): Completion[] {
  let known = [...keys];
  for (const [, looped, assigned, list = "", filters = ""] of before.matchAll(BINDING)) {
    const item = looped ?? `${assigned}${PICKS_ONE.test(filters) ? "" : "[]"}`;
    const items = known.filter(([path]) => path.startsWith(`${list}[]`));
    known = [...known, ...items.map(([path, example]): [string, string] => [path.replace(`${list}[]`, item), example])];
  }
  return [...new Map(known)].filter(([path]) => !path.includes("[]")).map(([label, detail]) => ({ label, detail }));
}

export function completeLiquid(context: CompletionContext, vocabulary: Vocabulary): CompletionResult | null {
  const before = context.state.sliceDoc(0, context.pos);
  const [, opener, inside] = OPEN_LIQUID.exec(before) ?? [];
  if (inside === undefined || /["']/.test(inside.replace(QUOTED, ""))) return null;

  const word = context.matchBefore(/[\w.]+/)?.text ?? "";
  const lead = inside
    .slice(0, inside.length - word.length)
    .replace(/^-/, "")
    .trim();
  const offer = (options: Completion[]): CompletionResult => ({
    from: context.pos - word.length,
    options,
    validFor: /^[\w.]*$/,
  });

  if (lead.endsWith("|")) return offer(vocabulary.filters.map((label) => ({ label })));
  if (opener === "{%" && lead === "") return offer(vocabulary.tags.map((label) => ({ label })));
  return word || lead === "" || context.explicit ? offer(keysInScope(before, vocabulary.keys)) : null;
}
