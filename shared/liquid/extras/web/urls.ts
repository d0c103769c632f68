import { type Context, defineFilter, type FilterDefinition } from "../../definitions.js";
import { encodeComponent } from "../../escaping/encoders.js";
import { BadValue } from "../../problems.js";
import { isBlank, isNil, isRecord } from "../../values/kinds.js";
import { toText } from "../../values/text.js";
import { firstKey, needsSetting, optionsOf, unwrap } from "../arguments.js";
import { spellsTrue } from "../logic.js";
import { spendOnWords } from "../text/casing.js";
import { latinSlug } from "../text/slugs.js";

const ABSOLUTE = /^(?:[a-z][a-z\d+.-]{0,30}:|\/\/)/i;

function below(base: string, path: string): string {
  return ABSOLUTE.test(path) ? path : `${base.replace(/\/$/, "")}/${path.replace(/^\//, "")}`;
}

/** A message has no address of its own to resolve a path against, so the site's is added when it is known. */
export function onSite(path: string, context: Context): string {
  return below(optionsOf(context).baseUrl ?? "", path);
}

/** The address of a file or link, which may come as text or as an object. */
export function addressOf(value: unknown, context: Context): string {
  const address = unwrap(value, ["url", "href", "src"], context);
  if (isBlank(address) && context.strict) throw new BadValue("has no url");
  return toText(address, context);
}

function pageUrl(name: string, folder: string): FilterDefinition {
  return defineFilter({
    summary: `The address /${folder}/SLUG on the site, for a name or for an object with a \`slug\` or a name.`,
    example: { template: `{{ "Green Tea" | ${name} }}`, result: `https://example.com/${folder}/green-tea` },
    input: "any",
    run(value, _, context) {
      const given = isRecord(value) ? context.get(value, "slug") : undefined;
      const text = toText(given ?? unwrap(value, ["username", "name", "title"], context), context);
      spendOnWords(text, context);
      const slug = isNil(given) ? latinSlug(text) : text;
      if (slug === "" && context.strict) throw new BadValue("has no slug or name");
      return onSite(`/${folder}/${encodeComponent(slug)}`, context);
    },
  });
}

export const siteUrlFilters = {
  tag_url: pageUrl("tag_url", "tag"),
  collection_url: pageUrl("collection_url", "collection"),
  user_url: pageUrl("user_url", "author"),

  absolute_url: defineFilter({
    summary: "Puts the site's address before a path.",
    example: { template: '{{ "/shop" | absolute_url }}', result: "https://example.com/shop" },
    input: "text",
    run(path, _, context) {
      if (!ABSOLUTE.test(path) && !optionsOf(context).baseUrl) throw needsSetting("base_url", "baseUrl");
      return onSite(path, context);
    },
  }),

  asset_url: defineFilter({
    summary: "The address of a file among the site's assets.",
    example: { template: '{{ "menu.pdf" | asset_url }}', result: "https://example.com/assets/menu.pdf" },
    input: "any",
    run(file, _, context) {
      const path = addressOf(file, context);
      return onSite(path.startsWith("/") ? path : below(optionsOf(context).assetUrl ?? "/assets", path), context);
    },
  }),
};

const data = { button: { url: "https://example.com/shop", text: "Shop", new_window: true } };

function opensNewWindow(link: unknown, context: Context): boolean {
  const flag = firstKey(link, ["new_window", "new_tab", "opens_new_window"], context);
  return spellsTrue(flag) || context.get(link, "target") === "_blank";
}

export const linkFilters = {
  link_href: defineFilter({
    summary: "A link setting's `url` or `href`.",
    example: { template: "{{ button | link_href }}", data, result: "https://example.com/shop" },
    input: "any",
    run: (link, _, context) => unwrap(link, ["url", "href"], context),
  }),
  link_text: defineFilter({
    summary: "A link setting's `text`, `label` or `title`.",
    example: { template: "{{ button | link_text }}", data, result: "Shop" },
    input: "any",
    run: (link, _, context) => unwrap(link, ["text", "label", "title"], context),
  }),
  link_target: defineFilter({
    summary: "`_blank` for a link setting that opens a new window, and otherwise `_self`.",
    example: { template: "{{ button | link_target }}", data, result: "_blank" },
    input: "any",
    run: (link, _, context) => (opensNewWindow(link, context) ? "_blank" : "_self"),
  }),
  opens_new_window: defineFilter({
    summary: "Whether a link setting has `new_window` or `new_tab` set, or the `target` `_blank`.",
    example: { template: "{{ button | opens_new_window }}", data, result: "true" },
    input: "any",
    run: (link, _, context) => opensNewWindow(link, context),
  }),
};

export const percentEncode = defineFilter({
  summary: "Percent-encodes text for a URL, with %20 for a space.",
  example: { template: '{{ "tea & cake" | urlencode }}', result: "tea%20%26%20cake" },
  input: "text",
  markup: "encodes",
  run: (text) => encodeComponent(text),
});

export const uriEscape = defineFilter({
  summary: "Percent-encodes what may not stand in a URL, and leaves its structure alone.",
  example: { template: '{{ "/find?q=thé vert" | uri_escape }}', result: "/find?q=th%C3%A9%20vert" },
  input: "text",
  markup: "encodes",
  run: (url) => encodeURI(url.toWellFormed()).replaceAll("%5B", "[").replaceAll("%5D", "]"),
});
