import type { Declaration } from "../css/parse.js";
import type { Element } from "../html/tree.js";
import { Gap, type Mode } from "./instructions.js";

/** What an element's tag and CSS mean for its text. */
export interface Appearance {
  display: string;
  /** Nothing inside it can show. */
  isGone: boolean;
  /** These three hide text, and an element inside can undo each. */
  isInvisible: boolean;
  isTiny: boolean;
  isTransparent: boolean;
  whiteSpace: Exclude<Mode, "hidden">;
  listMarker: string;
  /** What parts its children, when it lays them out itself. */
  childGap: number;
  before: number;
  after: number;
  isStruck: boolean;
  shift: "^" | "_" | "";
  isPicture: boolean;
}

export const PAGE: Appearance = {
  display: "block",
  isGone: false,
  isInvisible: false,
  isTiny: false,
  isTransparent: false,
  whiteSpace: "flowing",
  listMarker: "disc",
  childGap: Gap.none,
  before: Gap.none,
  after: Gap.none,
  isStruck: false,
  shift: "",
  isPicture: false,
};

/** The properties that are read here. */
export const TEXT_PROPERTY =
  /^(display|visibility|opacity|overflow(-[xy])?|(max-|min-)?(width|height)|font(-size)?|color|(-webkit-)?background(-image|-clip)?|white-space|text-decoration(-line)?|vertical-align|position|top|left|float|flex-(direction|flow)|list-style(-type)?|(margin|padding)(-(left|right|bottom|inline(-start|-end)?))?)$/;

const PARAGRAPH =
  /^(p|div|h[1-6]|table|ul|ol|dl|blockquote|pre|hr|section|article|header|footer|main|nav|aside|center|address|figure|form|fieldset|details)$/;
const DISPLAYS: [names: RegExp, display: string][] = [
  [/^(title|style|script|template|noembed|noframes|iframe|datalist|desc|rp)$/, "none"],
  [/^table$/, "table"],
  [/^tr$/, "table-row"],
  [/^(td|th)$/, "table-cell"],
  [/^(thead|tbody|tfoot)$/, "table-row-group"],
  [/^li$/, "list-item"],
  [/^(img|button)$/, "inline-block"],
  [/^(html|body|dt|dd|caption|figcaption|summary|legend|option)$/, "block"],
  [PARAGRAPH, "block"],
];
const KNOWN_DISPLAY =
  /^(none|contents|block|flow-root|list-item|(inline-)?(flex|grid|table)|inline(-block)?|table-.*)$/;
const LIST_TYPES = new Map(
  Object.entries({ a: "lower-alpha", A: "upper-alpha", i: "lower-roman", I: "upper-roman", 1: "decimal" }),
);
const LIST_MARKER = /\b(none|disc|circle|square|decimal|(?:lower|upper)-(?:alpha|latin|roman))\b/;
const PIXELS_IN = new Map(Object.entries({ "": 1, px: 1, pt: 4 / 3 }));
const PIXELS_IN_OTHER_UNITS = 16;
/** Less padding than this only tints part of a word. */
const MIN_PADDING = 3;
const OFF_SCREEN = -999;

type Style = Map<string, string>;

/** A length in pixels, roughly, or NaN. */
function pixels(length = ""): number {
  const [, number, unit = ""] = /^(-?[\d.]+)([a-z%]*)$/.exec(length) ?? [];
  return Number(number) * (PIXELS_IN.get(unit) ?? PIXELS_IN_OTHER_UNITS);
}

export const isThin = (length?: string): boolean => pixels(length) <= 1;
export const isClear = (color: string): boolean => /^transparent$|^(rgb|hsl)a\(.*,\s*0(\.0*)?\s*\)$/.test(color);

/** The value that wins for each property, with shorthands spelt out. */
function styleOf(declarations: readonly Declaration[]): Style {
  const style: Style = new Map();
  for (const declaration of declarations.toSorted((a, b) => Number(a.important) - Number(b.important))) {
    const [property, value] = [declaration.property.replace("-webkit-", ""), declaration.value.toLowerCase()];
    const [first = "", second = first, third = first, fourth = second] = value.split(/\s+/);
    if (property === "display" && !KNOWN_DISPLAY.test(value)) continue;
    if (/^(margin|padding)$/.test(property)) {
      style.set(`${property}-left`, fourth).set(`${property}-right`, second).set(`${property}-bottom`, third);
    } else if (property.endsWith("-inline")) {
      style.set(property.replace("inline", "left"), first).set(property.replace("inline", "right"), second);
    } else if (property === "overflow") style.set("overflow-x", first).set("overflow-y", second);
    else if (property === "font")
      style.set("font-size", /(?<!\S)(0|[\d.]+[a-z%]+)(?=[\s/])/.exec(value)?.[1] ?? "medium");
    else {
      const name = property.replace("inline-start", "left").replace("inline-end", "right");
      style.set(name.replace(/-(line|type|image|direction|flow)$/, ""), value);
    }
  }
  return style;
}

/** `declarations` are those of the sheets, the weakest first, and then the element's own. */
export function appearanceOf(
  { name, attribs }: Element,
  declarations: readonly Declaration[],
  parent: Appearance,
): Appearance {
  const style = styleOf(declarations);
  const get = (property: string): string | undefined => {
    const value = style.get(property);
    return value === "inherit" || value === "unset" ? undefined : value;
  };

  const native = DISPLAYS.find(([names]) => names.test(name))?.[1] ?? "inline";
  const declared = native === "none" ? native : (get("display") ?? ("hidden" in attribs ? "none" : native));
  const isOutOfFlow = /^(left|right)$/.test(get("float") ?? "") || /^(absolute|fixed)$/.test(get("position") ?? "");
  const display = declared === "inline" && (isOutOfFlow || parent.childGap) ? "inline-block" : declared;

  const [size, color, space] = [get("font-size"), get("color"), get("white-space") ?? (name === "pre" ? "pre" : "")];
  const isRelative = size === undefined || /^([\d.]+(em|%)|smaller|larger)$/.test(size);
  const hasOwnSize = size === undefined && (name === "button" || (name === "font" && "size" in attribs));
  const isLink = name === "a" && "href" in attribs;
  const decoration = get("text-decoration") ?? (/^(s|del|strike)$/.test(name) ? "line-through" : "");
  const isPixel = ["width", "height"].some((side) => isThin(attribs[side]?.trim()) || isThin(get(side)));
  const hasBackdrop = Boolean(attribs.background ?? attribs["background-url"]) || /url\(/.test(get("background") ?? "");
  const gapAt = (side: string): number => {
    const isSpaced = pixels(get(`margin-${side}`)) > 0 || pixels(get(`padding-${side}`)) >= MIN_PADDING;
    const own = gapAround(name, display, native, style);
    return Math.max(own, parent.childGap, isSpaced || isOutOfFlow ? Gap.margin : Gap.none);
  };

  return {
    display,
    isGone: display === "none" || isConcealed(display, style) || (name === "img" && isPixel),
    isInvisible: get("visibility") ? /^(hidden|collapse)$/.test(get("visibility") ?? "") : parent.isInvisible,
    isTiny: isThin(size) || (isRelative && parent.isTiny && !hasOwnSize),
    isTransparent: color ? isClear(color) && get("background-clip") !== "text" : parent.isTransparent && !isLink,
    whiteSpace: space === "" ? parent.whiteSpace : whiteSpaceOf(space),
    listMarker: LIST_MARKER.exec(get("list-style") ?? "")?.[1] ?? nativeMarker(name, attribs.type) ?? parent.listMarker,
    childGap: /flex|grid/.test(display) ? (/column/.test(get("flex") ?? "") ? Gap.line : Gap.space) : Gap.none,
    before: gapAt("left"),
    after: gapAt("right"),
    isStruck: decoration.includes("line-through"),
    shift: display.startsWith("inline") ? shiftOf(name, style) : "",
    isPicture: name === "img" || hasBackdrop,
  };
}

/** The ways to hide a teaser from clients that ignore `display: none`. */
function isConcealed(display: string, style: Style): boolean {
  const isClipped = (side: string, axis: string): boolean =>
    /^(hidden|clip)$/.test(style.get(`overflow-${axis}`) ?? "") &&
    (isThin(style.get(side)) || isThin(style.get(`max-${side}`))) &&
    ![`min-${side}`, axis === "y" ? "padding-bottom" : "padding-right"].some((room) => pixels(style.get(room)) > 1);
  // Text and tables take the room that they need, whatever size they are given.
  const takesSize = !/^(inline|contents)$|table/.test(display);
  const isMoved = /^(absolute|fixed|relative)$/.test(style.get("position") ?? "");
  return (
    pixels(style.get("opacity")) === 0 ||
    (takesSize && (isClipped("height", "y") || isClipped("width", "x"))) ||
    (isMoved && ["left", "top"].some((side) => pixels(style.get(side)) <= OFF_SCREEN))
  );
}

function gapAround(name: string, display: string, native: string, style: Style): number {
  const asBlock = PARAGRAPH.test(name) ? Gap.paragraph : Gap.line;
  // Markup that Liquid prints ahead of an implied <body> is inside it too.
  if (name === "html" || name === "body") return Gap.none;
  if (display === "table-cell") return Gap.space;
  if (display === "contents" || display === "table-row-group" || name === "br") return Gap.none;
  if (!display.startsWith("inline")) return name === "img" ? Gap.space : asBlock;
  if (display === "inline") return native === "table-cell" || native === "list-item" ? Gap.margin : Gap.none;
  const isSized = ["width", "min-width", "max-width"].some((property) => style.has(property));
  // Such blocks are an email's columns.
  if (PARAGRAPH.test(name) && (isSized || name === "table")) return asBlock;
  return isSized || native !== "inline" ? Gap.margin : Gap.none;
}

function whiteSpaceOf(value: string): Appearance["whiteSpace"] {
  if (value === "pre-line") return "lines";
  return /^(pre|pre-wrap|break-spaces)$/.test(value) ? "preformatted" : "flowing";
}

function nativeMarker(name: string, type = ""): string | undefined {
  if (name === "ul") return "disc";
  if (name === "ol") return LIST_TYPES.get(type) ?? "decimal";
  return name === "li" ? LIST_TYPES.get(type) : undefined;
}

function shiftOf(name: string, style: Style): Appearance["shift"] {
  const alignment = style.get("vertical-align") ?? "";
  const rise = pixels(alignment) || (style.get("position") === "relative" ? -pixels(style.get("top")) : 0);
  const isSmallAtTop = /^(text-)?top$/.test(alignment) && style.has("font-size");
  if (name === "sup" || alignment === "super" || isSmallAtTop || rise > 0) return "^";
  return name === "sub" || alignment === "sub" ? "_" : "";
}
