import { type Context, defineFilter } from "../../definitions.js";
import type { RecordKind } from "../../dialects/options.js";
import { isNil, isRecord } from "../../values/kinds.js";
import { toText } from "../../values/text.js";
import { entryOf, needsSetting, optionsOf, unwrap } from "../arguments.js";

const COST = 20;
const COLUMN_PREFIX = /^(?:post|user)_/;
const PROTECTED = /^_|^(?:session_tokens|user_pass|user_activation_key)$|^wp\w{0,20}_(?:capabilities|user_level)$/;

/** WordPress's private meta keys, secrets and permissions. */
export function isProtectedKey(key: string): boolean {
  return PROTECTED.test(key);
}

/** A record in which a WordPress column such as `post_title` is also `title`. */
function findRecord(kind: RecordKind, reference: unknown, context: Context): unknown {
  const { records, lookup } = optionsOf(context);
  if (!records && !lookup) throw needsSetting("records", "lookup");
  const id = toText(unwrap(reference, ["id", "ID"], context), context);
  const record = entryOf(records?.[kind] ?? {}, id) ?? lookup?.(kind, id);
  if (!isRecord(record)) return undefined;
  const visible = Object.entries(record).filter(([key]) => !isProtectedKey(key));
  context.spend(visible.length * 4);
  return Object.fromEntries([...visible.map(([key, value]) => [key.replace(COLUMN_PREFIX, ""), value]), ...visible]);
}

const KEY = [{ name: "key", type: "text" }] as const;

export const recordFilters = {
  get_post: defineFilter({
    summary: "The post with an id, from the project's records or the host's look-up.",
    example: { template: "{{ (7 | get_post).title }}", result: "Spring teas" },
    input: "any",
    cost: COST,
    run: (id, _, context) => findRecord("post", id, context),
  }),
  get_user: defineFilter({
    summary: "The user with an id.",
    example: { template: "{{ 3 | get_user | prop 'email' }}", result: "editor@example.com" },
    input: "any",
    cost: COST,
    run: (id, _, context) => findRecord("user", id, context),
  }),
  get_meta: defineFilter({
    summary: "A key of the `meta` of the post with an id.",
    example: { template: '{{ 7 | get_meta key="season" }}', result: "spring" },
    input: "any",
    parameters: KEY,
    cost: COST,
    run: (id, [key], context) => context.get(context.get(findRecord("post", id, context), "meta"), key),
  }),
  prop: defineFilter({
    summary: "A key of an object. `post_title` and `title` are the same key.",
    example: { template: "{{ 7 | get_post | prop 'post_title' }}", result: "Spring teas" },
    input: "any",
    parameters: KEY,
    run(value, [key], context) {
      if (isProtectedKey(key)) return undefined;
      const spellings = [key, key.replace(COLUMN_PREFIX, ""), `post_${key}`, `user_${key}`];
      return context.need(value, spellings.find((spelling) => !isNil(context.get(value, spelling))) ?? key);
    },
  }),
};
