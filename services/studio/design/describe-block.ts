import { Box, Columns2, GitBranch, Image, Lock, type LucideIcon, Minus, MousePointerClick } from "lucide-react";
import { RectangleHorizontal, RectangleVertical, Type } from "lucide-react";
import { humanize } from "../format/text.js";
import { attributeOf, type Block } from "./source/blocks.js";
import { describeChip } from "./source/fields.js";
import { CHIP, readText } from "./source/rich-text.js";

interface Description {
  icon: LucideIcon;
  label: string;
  summary: string;
}

const ICONS: Record<string, LucideIcon> = {
  "mj-text": Type,
  "mj-image": Image,
  "mj-button": MousePointerClick,
  "mj-divider": Minus,
};
const SUMMARY_LENGTH = 120;

export function hasWords({ kind, name }: Block): boolean {
  return kind === "element" && (name === "mj-text" || name === "mj-button");
}

function summaryOf(source: string, block: Block): string {
  if (!hasWords(block) || !block.inner) return attributeOf(block, "alt")?.value ?? "";
  const pieces = readText(source, block.inner).pieces.slice(0, SUMMARY_LENGTH);
  const words = pieces.map(({ shown, start, end, locked }) => {
    if (shown !== CHIP) return shown;
    return locked ? "[…]" : `[${describeChip(source.slice(start, end))}]`;
  });
  return words.join("");
}

export function describeBlock(source: string, block: Block): Description {
  const { kind, name, head, parent, children } = block;
  const written = source.slice(head.start, head.end).slice(0, SUMMARY_LENGTH);
  if (kind === "liquid") return { icon: Lock, label: "Locked", summary: written };
  if (kind === "branch") return { icon: GitBranch, label: "Branch", summary: written };
  if (name === "mj-column") {
    return { icon: RectangleVertical, label: `Column ${(parent?.children.indexOf(block) ?? 0) + 1}`, summary: "" };
  }
  if (name === "mj-section") {
    const columns = children.filter((child) => child.name === "mj-column").length;
    if (columns > 1) return { icon: Columns2, label: "Row", summary: `${columns} columns` };
    return { icon: RectangleHorizontal, label: "Row", summary: "" };
  }
  return { icon: ICONS[name] ?? Box, label: humanize(name.replace(/^mj-/, "")), summary: summaryOf(source, block) };
}
