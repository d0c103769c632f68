import { defineFilter, type FilterDefinition } from "../../definitions.js";
import { percent } from "../../escaping/encoders.js";
import { hasUnsafeScheme, normalizeUrl, unsafeLink } from "../../escaping/links.js";
import { isRecord } from "../../values/kinds.js";
import { toFloat, toNumeric } from "../../values/numbers.js";
import { toText } from "../../values/text.js";
import { inRange } from "../arguments.js";
import { brightnessOf, fromHsl, hexOf, mapChannels, parseColor, type Rgb, toHsl } from "./color-spaces.js";

const COST = 20;

const isLight = (color: Rgb): boolean => brightnessOf(color) >= 128;
const rgba = (color: Rgb, alpha: number): string => `rgba(${color.join(", ")}, ${alpha})`;

function adjusting(name: string, part: "lightness" | "saturation", sign: 1 | -1, result: string): FilterDefinition {
  return defineFilter({
    summary: `${sign > 0 ? "Raises" : "Lowers"} a colour's ${part} by percentage points.`,
    example: { template: `{{ "#4080bf" | ${name}: 10 }}`, result },
    input: "text",
    parameters: [{ name: "amount", type: "float" }],
    cost: COST,
    run(color, [amount]) {
      const hsl = toHsl(parseColor(color));
      const moved = hsl[part] + sign * inRange(amount, 0, 100, "amount");
      return hexOf(fromHsl({ ...hsl, [part]: Math.min(100, Math.max(0, moved)) }));
    },
  });
}

function reading(name: string, summary: string, result: string, read: (color: Rgb) => unknown): FilterDefinition {
  const example = { template: `{{ "#4080bf" | ${name} }}`, result };
  return defineFilter({ summary, example, input: "text", cost: COST, run: (color) => read(parseColor(color)) });
}

export const colorFilters = {
  color_lighten: adjusting("color_lighten", "lightness", 1, "#6699cc"),
  color_darken: adjusting("color_darken", "lightness", -1, "#336699"),
  color_saturate: adjusting("color_saturate", "saturation", 1, "#3380cc"),
  color_desaturate: adjusting("color_desaturate", "saturation", -1, "#4d80b2"),

  color_mix: defineFilter({
    summary: "Mixes two colours. The weight is the percentage of the first.",
    example: { template: '{{ "#ffffff" | color_mix: "#000000", 20 }}', result: "#333333" },
    input: "text",
    parameters: [
      { name: "other", type: "text" },
      { name: "weight", type: "float", default: 50 },
    ],
    cost: COST,
    run(color, [other, weight]) {
      const [first, second] = [parseColor(color), parseColor(other, "other")];
      inRange(weight, 0, 100, "weight");
      return hexOf(mapChannels((index) => (first[index] * weight + second[index] * (100 - weight)) / 100));
    },
  }),

  color_brightness: reading("color_brightness", "How bright a colour looks, from 0 to 255.", "116", brightnessOf),
  color_brightness_class: reading("color_brightness_class", "`light` or `dark`.", "dark", (color) =>
    isLight(color) ? "light" : "dark",
  ),
  color_contrast: reading("color_contrast", "Black or white, for text on a colour.", "#ffffff", (color) =>
    isLight(color) ? "#000000" : "#ffffff",
  ),
  color_to_hsl: reading("color_to_hsl", "A colour as CSS's `hsl()`.", "hsl(210, 50%, 50%)", (color) => {
    const { hue, saturation, lightness } = toHsl(color);
    return `hsl(${Math.round(hue) % 360}, ${Math.round(saturation)}%, ${Math.round(lightness)}%)`;
  }),

  color_to_rgba: defineFilter({
    summary: "A colour as CSS's `rgba()`, with an opacity from 0 to 1.",
    example: { template: '{{ "#4080bf" | color_to_rgba: 0.3 }}', result: "rgba(64, 128, 191, 0.3)" },
    input: "text",
    parameters: [{ name: "alpha", type: "float", default: 1 }],
    cost: COST,
    run: (color, [alpha]) => rgba(parseColor(color), inRange(alpha, 0, 1, "alpha")),
  }),

  color_alpha_to_rgba: defineFilter({
    summary: "An object with a `color` and an `alpha` from 0 to 100, as CSS's `rgba()`.",
    example: {
      template: "{{ shade | color_alpha_to_rgba }}",
      data: { shade: { color: "#4080bf", alpha: 30 } },
      result: "rgba(64, 128, 191, 0.3)",
    },
    input: "any",
    cost: COST,
    run(setting, _, context) {
      const color = parseColor(toText(isRecord(setting) ? context.get(setting, "color") : setting, context));
      const alpha = toFloat(toNumeric(context.get(setting, "alpha") ?? 100, context.strict));
      return rgba(color, Number((Math.min(100, Math.max(0, alpha)) / 100).toFixed(4)));
    },
  }),
};

/** What could end a `url()`, and an ampersand that could start an entity and not a parameter. */
const UNSAFE_IN_STYLE = /['();{}]|&(?![\w.-]{1,64}=)/g;

// A whole declaration cannot be escaped where it is printed, so these two make one that is safe in any place.
export const declarationFilters = {
  background_style: defineFilter({
    summary: "A CSS declaration that makes an image the background.",
    example: {
      template: '{{ "/leaves (2).png" | background_style }}',
      result: "background-image: url(/leaves%20%282%29.png);",
    },
    input: "text",
    markup: "raw",
    run(url, _, context) {
      if (hasUnsafeScheme(url)) throw unsafeLink();
      context.spend(url.length);
      return `background-image: url(${normalizeUrl(url).replace(UNSAFE_IN_STYLE, percent)});`;
    },
  }),

  gradient_overlay: defineFilter({
    summary: "A CSS declaration for a gradient from one colour down to another.",
    example: {
      template: '{{ "#fff" | gradient_overlay: "#4080bf" }}',
      result: "background: linear-gradient(#ffffff, #4080bf);",
    },
    input: "text",
    parameters: [{ name: "other", type: "text" }],
    markup: "raw",
    cost: COST,
    run: (top, [bottom]) => `background: linear-gradient(${stop(top)}, ${stop(bottom, "other")});`,
  }),
};

function stop(color: string, parameter?: string): string {
  return /^rgba\([\d.,% ]{7,40}\)$/.test(color) ? color : hexOf(parseColor(color, parameter));
}
