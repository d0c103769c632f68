import { toMoment } from "../../dates/parse.js";
import { type Context, defineFilter, type Documented, type FilterDefinition } from "../../definitions.js";
import { equals } from "../../values/compare.js";
import { firstKey, itemsOf, unwrap } from "../arguments.js";

const STEPS_PER_POST = 30;

const data = {
  series: [
    { id: 2, title: "Brewing", published_at: "2026-02-01" },
    { id: 1, title: "Picking", published_at: "2026-01-01" },
  ],
};

/** Oldest first if every post has a date, and otherwise as listed. */
function postsOf(collection: unknown, context: Context): readonly unknown[] {
  const posts = itemsOf(unwrap(collection, ["posts"], context), context);
  context.spend(posts.length * STEPS_PER_POST);
  const dated = posts.map((post) => ({
    post,
    at: toMoment(context.get(post, "published_at"), context)?.epochMs ?? NaN,
  }));
  return dated.some(({ at }) => Number.isNaN(at)) ? posts : dated.sort((a, b) => a.at - b.at).map(({ post }) => post);
}

function neighbour(step: 1 | -1, documented: Documented): FilterDefinition {
  return defineFilter({
    ...documented,
    input: "any",
    parameters: [{ name: "post", type: "any" }],
    run(collection, [current], context) {
      const identity = (post: unknown): unknown => firstKey(post, ["id", "slug", "url"], context) ?? post;
      const posts = postsOf(collection, context);
      const index = posts.findIndex((post) => equals(identity(post), identity(current), context));
      return index < 0 ? undefined : posts[index + step];
    },
  });
}

function outermost(index: 0 | -1, documented: Documented): FilterDefinition {
  return defineFilter({ ...documented, input: "any", run: (posts, _, context) => postsOf(posts, context).at(index) });
}

export const postFilters = {
  next_post: neighbour(1, {
    summary: "The post after a given one, by `published_at`, in a list or in an object's `posts`.",
    example: { template: "{% assign p = series | next_post: series[1] %}{{ p.title }}", data, result: "Brewing" },
  }),
  prev_post: neighbour(-1, {
    summary: "The post before a given one.",
    example: { template: "{% assign p = series | prev_post: series[0] %}{{ p.title }}", data, result: "Picking" },
  }),
  first_post: outermost(0, {
    summary: "The oldest post.",
    example: { template: "{% assign p = series | first_post %}{{ p.title }}", data, result: "Picking" },
  }),
  last_post: outermost(-1, {
    summary: "The newest post.",
    example: { template: "{% assign p = series | last_post %}{{ p.title }}", data, result: "Brewing" },
  }),
};
