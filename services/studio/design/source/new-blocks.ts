import { addBlock, type Arrangement, slotFor } from "./arrange.js";
import { attributeOf, type Block } from "./blocks.js";
import { NO_LINK } from "./links.js";
import { writeAttribute } from "./markup.js";

// The MJML of what the editor adds. Fonts and colours are left to the layout.

export const CONTENT_KINDS = ["heading", "text", "button", "divider"] as const;
export type Content = (typeof CONTENT_KINDS)[number] | { image: string; alt: string; width: number };

export const PADDING = ' padding="8px"';

const EMAIL_WIDTH = 600;
const STORED_IMAGE = /^\{%-?\s*image_url\s+["']([\w.]+)["']\s*-?%\}$/;

export function imageSource(id: string): string {
  return ` src="{% image_url '${id}' %}"`;
}

/** The id of the uploaded image that a block shows. */
export function storedImageOf(block: Block): string | undefined {
  return STORED_IMAGE.exec(attributeOf(block, "src")?.value ?? "")?.[1];
}

export function wrap(name: string, attributes: string, children: readonly string[]): string {
  const lines = children.flatMap((child) => child.split("\n")).map((line) => `  ${line}`);
  return [`<${name}${attributes}>`, ...lines, `</${name}>`].join("\n");
}

export function row(columns: readonly (readonly string[])[], attributes = ' padding="12px 32px"'): string {
  return wrap(
    "mj-section",
    attributes,
    columns.map((content) => wrap("mj-column", "", content)),
  );
}

export function heading(words: string, size = 26, attributes = PADDING): string {
  return `<mj-text font-size="${size}px" line-height="1.25" font-weight="700"${attributes}>${words}</mj-text>`;
}

export function paragraph(words: string, attributes = PADDING): string {
  return `<mj-text${attributes}>${words}</mj-text>`;
}

export function button(words: string, attributes = PADDING): string {
  return `<mj-button href="${NO_LINK}"${attributes}>${words}</mj-button>`;
}

export function markupOf(content: Content, padding = PADDING): string {
  if (content === "heading") return heading("A heading", undefined, padding);
  if (content === "text") return paragraph("Write something here.", padding);
  if (content === "button") return button("Find out more", padding);
  if (content === "divider") return `<mj-divider border-width="1px" border-color="#dddddd"${padding} />`;
  // MJML would stretch a small picture, such as a logo, across its column.
  const width = content.width < EMAIL_WIDTH ? ` width="${content.width}px"` : "";
  return `<mj-image${imageSource(content.image)}${writeAttribute("alt", content.alt)}${width}${padding} />`;
}

/** Content goes after the selected block and lines up with it. Outside any column, it gets a row of its own. */
export function addContent(source: string, selected: Block, content: Content): Arrangement | undefined {
  const slot = slotFor(selected, "content");
  if (!slot) return addRow(source, selected, [[markupOf(content)]]);
  if (slot.after?.kind !== "element") return addBlock(source, slot, markupOf(content));
  const padding = attributeOf(slot.after, "padding");
  return addBlock(
    source,
    slot,
    markupOf(content, padding?.hasLiquid === false ? writeAttribute("padding", padding.value) : ""),
  );
}

export function addColumns(source: string, selected: Block): Arrangement | undefined {
  return addRow(source, selected, [[markupOf("text")], [markupOf("text")]]);
}

function addRow(source: string, selected: Block, columns: string[][]): Arrangement | undefined {
  const slot = slotFor(selected, "row");
  if (!slot) return undefined;
  const { patches, at } = addBlock(source, slot, row(columns));
  // The new row's first content is what gets edited next.
  return { patches, at: at + (patches[0]?.text.trimStart().search(/<mj-(?!section|column)/) ?? 0) };
}

/** Columns of a set width leave no room for another. */
export function addColumn(source: string, section: Block): Arrangement | undefined {
  const hasRoom = section.children.length < 4 && !section.children.some((column) => attributeOf(column, "width"));
  if (section.holds !== "column" || !hasRoom) return undefined;
  return addBlock(
    source,
    { parent: section, after: section.children.at(-1) },
    wrap("mj-column", "", [markupOf("text")]),
  );
}
