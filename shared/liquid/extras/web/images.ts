import { type Context, defineFilter } from "../../definitions.js";
import { encodeComponent, escapeHtml } from "../../escaping/encoders.js";
import { hasUnsafeScheme, normalizeUrl, unsafeLink } from "../../escaping/links.js";
import type { Data } from "../../options.js";
import { isNil, isRecord } from "../../values/kinds.js";
import { toFloat, toNumeric } from "../../values/numbers.js";
import { toText } from "../../values/text.js";
import { entryOf, needsSetting, notOneOf, optionsOf } from "../arguments.js";
import { attribute } from "./elements.js";
import { addressOf, onSite } from "./urls.js";

const COST = 40;
const GEOMETRY = /^(\d{1,5})?x(\d{1,5})?([#>])?$/;
const SRCSET_WIDTHS = [320, 640, 1024, 1920];

const PRESETS: Readonly<Record<string, string>> = {
  ...{ thumb: "100x100", thumbnail: "150x150", small: "320x240", medium: "640x480", large: "1024x768" },
  ...{ hero: "1920x1080", og: "1200x630", square: "400x400#", avatar: "100x100#" },
};

function sizeOptions(size: string | undefined): Data {
  if (size === undefined) return {};
  const [, width, height, mode] = GEOMETRY.exec(entryOf(PRESETS, size) ?? size) ?? [];
  if (!width && !height) throw notOneOf([...Object.keys(PRESETS), 'a size such as "400x300"'], "size");
  return { width, height, crop: mode === "#" || undefined, shrink_only: mode === ">" || undefined };
}

/** Rounds the height up to the grid, when the options or the image's own size say what it would be. */
function onBaseline(options: Data, image: unknown, context: Context): Data {
  const { baseline, ...others } = options;
  if (isNil(baseline)) return options;
  const number = (value: unknown): number => (isNil(value) ? NaN : toFloat(toNumeric(value, context.strict)));
  const ratio = number(context.get(image, "height")) / number(context.get(image, "width"));
  const natural = number(options.height) || number(options.width) * ratio;
  const height = Math.ceil(natural / number(baseline)) * number(baseline);
  return Number.isFinite(height) ? { ...others, height, crop: options.crop ?? true } : options;
}

/** The keys of a nested option are joined to its name, as in `watermark_text`. */
function queryOf(options: Data, context: Context): string {
  return Object.entries(options)
    .flatMap(([name, value]): [string, unknown][] =>
      isRecord(value) ? Object.entries(value).map(([key, inner]) => [`${name}_${key}`, inner]) : [[name, value]],
    )
    .filter(([, value]) => !isNil(value))
    .map(([name, value]) => `${encodeComponent(name)}=${encodeComponent(toText(value, context))}`)
    .join("&");
}

function imageUrl(image: unknown, asked: Data, context: Context): string {
  const original = onSite(addressOf(image, context), context);
  if (hasUnsafeScheme(original)) throw unsafeLink();
  if (Object.keys(asked).length === 0) return normalizeUrl(original);
  const pattern = optionsOf(context).imageUrl;
  if (!pattern) throw needsSetting("image_url", "imageUrl");

  const options = onBaseline(asked, image, context);
  const placeholders: Readonly<Record<string, string>> = {
    url: encodeComponent(original),
    path: normalizeUrl(original.replace(/^(?:[a-z]+:)?\/\/[^/]*|[?#].*/gis, "")),
    width: encodeComponent(toText(options.width, context)),
    height: encodeComponent(toText(options.height, context)),
    options: queryOf(options, context),
  };
  return onSite(
    pattern.replace(/\{(\w+)\}/g, (written, name: string) => entryOf(placeholders, name) ?? written),
    context,
  );
}

const SIZE = { name: "size", type: "text", optional: true } as const;
const OPTIONS = { name: "options", type: "keywords" } as const;

export const imageFilters = {
  image_url: defineFilter({
    summary: `The address of a resized image, by a size such as "400x300#", by options, or by a preset: ${Object.keys(PRESETS).join(", ")}.`,
    example: {
      template: '{{ "/pot.png" | image_url: "avatar" }}',
      result: "https://img.example.com/pot.png?width=100&height=100&crop=true",
    },
    input: "any",
    parameters: [SIZE, OPTIONS],
    cost: COST,
    run: (image, [size, options], context) => imageUrl(image, { ...sizeOptions(size), ...options }, context),
  }),

  image_srcset: defineFilter({
    summary: `A \`srcset\` with the widths ${SRCSET_WIDTHS.join(", ")}.`,
    example: {
      template: '{{ "/pot.png" | image_srcset | split: ", " | first }}',
      result: "https://img.example.com/pot.png?width=320 320w",
    },
    input: "any",
    cost: COST * SRCSET_WIDTHS.length,
    run: (image, _, context) =>
      SRCSET_WIDTHS.map((width) => `${imageUrl(image, { width }, context)} ${width}w`).join(", "),
  }),

  image_tag: defineFilter({
    summary: "An image element that loads lazily, for what `image_url` gives.",
    example: {
      template: '{{ "/pot.png" | image_tag: "80x", "A pot" }}',
      result: '<img src="https://img.example.com/pot.png?width=80" alt="A pot" loading="lazy">',
    },
    input: "any",
    parameters: [
      { ...SIZE, type: "any" },
      { name: "alt", type: "html", default: "" },
      { name: "class", type: "html", default: "" },
      OPTIONS,
    ],
    markup: "makes",
    cost: COST,
    run(image, [size, alt, className, options], context) {
      const sized = isRecord(size) ? size : sizeOptions(isNil(size) ? undefined : toText(size, context));
      const url = escapeHtml(imageUrl(image, { ...sized, ...options }, context));
      return `<img src="${url}" alt="${alt}"${attribute("class", className)} loading="lazy">`;
    },
  }),
};
