import { posix } from "node:path";
import { storableText } from "../../../core/json-file.js";
import { unifyNewlines } from "../../../core/text.js";
import type { Archive, XmlAttributes } from "./archive.js";
import { spellerFor, type NumberSpeller } from "./number-formats.js";

/** What the cells of every sheet refer to. */
export interface Workbook {
  sheets: { name: string; part: string; hidden: boolean }[];
  strings: string[];
  /** By the index of a cell's style. */
  spellers: NumberSpeller[];
  /** The program that wrote it left its formulas for a spreadsheet to work out. */
  isUncalculated: boolean;
}

const MAX_INDEX_BYTES = 32 * 2 ** 20;
/** Shared text is held in memory. */
const MAX_STRINGS_BYTES = 256 * 2 ** 20;

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main = (await linksFrom(archive, "")).find(({ type }) => type.endsWith("/officeDocument"))?.part ?? "";
  const links = await linksFrom(archive, main);
  const partOf = (kind: string): string => links.find(({ type }) => type.endsWith(`/${kind}`))?.part ?? "";

  const sheets: Workbook["sheets"] = [];
  let uses1904 = false;
  let isUncalculated = false;
  function open(name: string, attributes: XmlAttributes): void {
    if (name === "workbookPr" && /^(1|true)$/.test(attributes.date1904 ?? "")) uses1904 = true;
    if (name === "calcPr" && /^(1|true)$/.test(attributes.fullCalcOnLoad ?? "")) isUncalculated = true;
    if (name !== "sheet") return;
    const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
    const part = links.find((link) => link.id === id)?.part;
    if (part) sheets.push({ name: attributes.name ?? "", part, hidden: /hidden/i.test(attributes.state ?? "") });
  }
  await archive.visit(main, { open }, MAX_INDEX_BYTES);

  return {
    sheets,
    isUncalculated,
    strings: await readStrings(archive, partOf("sharedStrings")),
    spellers: await readSpellers(archive, partOf("styles"), uses1904),
  };
}

async function linksFrom(archive: Archive, part: string): Promise<{ id?: string; type: string; part: string }[]> {
  const folder = posix.dirname(part);
  const links: { id?: string; type: string; part: string }[] = [];
  function open(name: string, { Id, Type = "", Target = "" }: XmlAttributes): void {
    if (name === "Relationship") links.push({ id: Id, type: Type, part: posix.resolve("/", folder, Target).slice(1) });
  }
  await archive.visit(posix.join(folder, "_rels", `${posix.basename(part)}.rels`), { open }, MAX_INDEX_BYTES);
  return links;
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  const strings: string[] = [];
  const richText = new RichText();
  function close(name: string, text: string): void {
    richText.close(name, text);
    if (name === "si") strings.push(richText.take());
  }
  await archive.visit(part, { close }, MAX_STRINGS_BYTES);
  return strings;
}

async function readSpellers(archive: Archive, part: string, uses1904: boolean): Promise<NumberSpeller[]> {
  const codes = new Map<number, string | undefined>();
  const spellers: NumberSpeller[] = [];
  let inCellStyles = false;
  function open(name: string, { numFmtId, formatCode }: XmlAttributes): void {
    const id = Number(numFmtId);
    if (name === "numFmt") codes.set(id, formatCode);
    else if (name === "cellXfs" || name === "cellStyleXfs") inCellStyles = name === "cellXfs";
    else if (name === "xf" && inCellStyles) spellers.push(spellerFor(id, codes.get(id), uses1904));
  }
  await archive.visit(part, { open }, MAX_INDEX_BYTES);
  return spellers;
}

/** Joins the runs of a text that changes font midway, without the reading aids that follow Japanese text. */
export class RichText {
  #runs: string[] = [];

  close(name: string, text: string): void {
    if (name === "t") this.#runs.push(text);
    else if (name === "rPh") this.#runs.pop();
  }

  take(): string {
    const text = this.#runs.join("");
    this.#runs = [];
    if (!text.includes("_x")) return text;
    // Characters that XML forbids are written as _x000D_.
    const unescaped = text.replace(/_x([\dA-F]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
    return storableText(unifyNewlines(unescaped));
  }
}
