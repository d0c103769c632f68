import type { Gallery, GalleryExample, Oddity, Variation } from "../../../shared/pipeline/rehearsal/gallery.js";
import { number, shortened } from "../terminal/format.js";
import { bold, dim, indented, joined, MARKS, table, type Text } from "../terminal/text.js";

const MOST_ROWS = 10;
const LONGEST_CELL = 90;

export function galleryHeading({ variations, unlisted }: Pick<Gallery, "variations" | "unlisted">): string {
  if (variations.length === 0) return "No message is ready";
  if (variations.length === 1) return "This send is one message";
  return `This send is ${unlisted > 0 ? "over " : ""}${number(variations.length)} different messages`;
}

/** What sets a variation apart. */
export function traitsOf({ locale, branches, fallbacks }: Variation): string[] {
  return [
    ...(locale === null ? [] : [`in ${locale}`]),
    ...branches.map(({ text }) => text),
    ...fallbacks.map((path) => `no ${path}`),
  ];
}

export function whoIs({ to, line }: GalleryExample): string {
  return [to, line !== null && `(line ${line})`].filter(Boolean).join(" ");
}

export function galleryLines({
  variations = [],
  unlisted = 0,
  unreached = [],
  oddities = [],
}: Partial<Gallery>): Text[] {
  const variationRows = variations.map((variation) => [
    `${number(variation.count)} × ${variation.channel}`,
    dim(whoIs(variation.example)),
    shortened(traitsOf(variation).join(", "), LONGEST_CELL),
  ]);
  const unreachedRows = unreached.map(({ file, line, text }) => [
    `${file}:${line}`,
    dim(shortened(text, LONGEST_CELL)),
  ]);
  return [
    ...(variations.length > 1 ? section(galleryHeading({ variations, unlisted }), table(variationRows)) : []),
    ...section("Branches that no one reaches", table(unreachedRows)),
    ...section("Worth a second look", oddities.map(oddityLine)),
  ];
}

function section(heading: string, rows: Text[]): Text[] {
  if (rows.length === 0) return [];
  const more = rows.length - MOST_ROWS;
  return [
    "",
    bold(heading),
    ...indented(rows.slice(0, MOST_ROWS)),
    more > 0 && dim(`  …and ${number(more)} more. --gallery and --json list them all.`),
  ];
}

function oddityLine({ kind, message, count, value, path, example }: Oddity): Text {
  const what = `${message}: ${JSON.stringify(shortened(value, LONGEST_CELL))}`;
  const where = dim(joined([path, whoIs(example)], " · "));
  if (kind === "longest_subject") return [MARKS.skipped, " ", what, "  ", where];
  return [MARKS.warning, ` ${number(count)} × `, what, "  ", where];
}
