import { defineFilter, defineTag } from "../definitions.js";
import type { DialectOptions } from "../dialects/options.js";
import { BadValue } from "../problems.js";
import { inRange } from "./arguments.js";

const UUID_PATTERN = "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx";
const STEPS_PER_DRAW = 30;
/** A URL after `url:`, quoted or not, in which `{{ }}` may hold spaces. */
const WRITTEN_URL = /\burl:\s*(?:"([^"]*)"|'([^']*)'|([a-z]+:(?:\{\{[^{}]*\}\}|\S)+|\{\{[^{}]*\}\}\S*))/i;

const stored = { data: { note: "Hi {{ name }}", name: "Ada" }, result: "Hi Ada" };

export const renderLiquid = defineTag({
  summary: "Renders text from the data as Liquid, under the same rules and limits.",
  example: { template: "{% render_liquid note %}", ...stored },
  parameters: [{ name: "source", type: "text" }],
  dynamic: true,
  run: ([source], context) => context.render(source),
});

export const renderFilter = defineFilter({
  summary: "Renders text from the data as Liquid, under the same rules and limits. Its HTML needs `raw`.",
  example: { template: "{{ note | render }}", ...stored },
  input: "text",
  dynamic: true,
  run: (source, _, context) => context.render(source).toString(),
});

export const randomTags = {
  generate_uuid: defineTag({
    summary: "A random UUID. A retry draws the same one, so it is no secret.",
    example: { template: "{% capture id %}{% generate_uuid %}{% endcapture %}{{ id | size }}", result: "36" },
    run(_, context) {
      context.spend(UUID_PATTERN.length * STEPS_PER_DRAW);
      const draw = (count: number): number => Math.floor(context.random() * count);
      return UUID_PATTERN.replace(/[xy]/g, (place) => (place === "x" ? draw(16) : 8 + draw(4)).toString(16));
    },
  }),

  random: defineTag({
    summary: "A random whole number from 0 to the given one. A retry draws the same.",
    example: { template: "{% capture n %}{% random 9 %}{% endcapture %}{{ n | size }}", result: "1" },
    parameters: [{ name: "most", type: "integer" }],
    run([most], context) {
      context.spend(STEPS_PER_DRAW);
      return Math.floor(context.random() * (inRange(most, 0, Infinity, "most") + 1));
    },
  }),
};

export const trackedLink = defineTag({
  summary:
    "Prints a URL, which may be unquoted and may hold `{{ }}`. `track:false` keeps it from being tracked, and `url_params:false` from getting UTM tags.",
  example: {
    template: "{% cio_link url:https://example.com/o/{{ id }} track:false %}",
    data: { id: 81 },
    result: "https://example.com/o/81",
  },
  parameters: [
    { name: "url", type: "text", optional: true },
    { name: "written", type: "text", optional: true, keyword: true },
    { name: "tracking", type: "keywords" },
  ],
  dynamic: true,
  // Only a URL written in the template is rendered: one from the data stays text.
  rewrite: (args) =>
    args.replace(WRITTEN_URL, (_, double?: string, single?: string, bare?: string) => {
      const url = double ?? single ?? bare ?? "";
      return `written: ${JSON.stringify(url)}`;
    }),
  run([url, written, tracking], context) {
    const printed = written === undefined ? url : context.render(written);
    if (printed === undefined)
      throw new BadValue("needs a URL", { hint: "Write {% cio_link url:https://example.com %}." });
    const onLink = context.dialectOptions.onLink as DialectOptions["onLink"];
    onLink?.(String(printed), {
      track: String(tracking.track) !== "false",
      utm: String(tracking.url_params) !== "false",
    });
    return printed;
  },
});
