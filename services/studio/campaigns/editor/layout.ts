import { Flag, type LucideIcon, Zap } from "lucide-react";
import type { Attributes, Campaign } from "../../api/types.js";
import { formatCount, formatValue } from "../../format/text.js";
import type { Tone } from "../../ui/tone.js";
import type { KeyPath } from "../../workbench/manifest.js";
import { conditionInWords } from "./conditions.js";
import { listOf, valueAt } from "./document.js";
import { formOf } from "./step-forms.js";
import { triggerInWords } from "./trigger-forms.js";

/** The room that each path has: as a rule, and at least. */
const COLUMN = { wide: 292, narrow: 176 };
const MARGIN = 12;
const GAP = 18;
const SIZES = { card: [268, 84], arm: [220, 48], add: [24, 24], end: [268, 64] } as const;

/** One thing in the diagram. `path` is its place in the file: for `add`, the place that a new step would take. */
export interface Box {
  kind: keyof typeof SIZES;
  title: string;
  path: KeyPath;
  icon?: LucideIcon;
  tone?: Tone;
  aside?: string;
  note?: string;
  counts?: string;
}

export interface Placed extends Box {
  x: number;
  y: number;
  width: number;
  height: number;
  /** The places in the list of the boxes that lead to it. */
  from: number[];
}

function armsOf(step: Attributes): Attributes[][] {
  const { key, form } = formOf(step);
  return form.arms ? listOf(step[key]).map((arm) => listOf(arm.steps)) : [];
}

const sum = (numbers: number[]): number => numbers.reduce((total, one) => total + one, 0);
const columnsOf = (steps: readonly Attributes[]): number =>
  Math.max(1, ...steps.map((step) => sum(armsOf(step).map(columnsOf))));
const noteOf = (...parts: unknown[]): string => parts.filter(Boolean).join(" · ");
const onlyIf = (condition: unknown): string => (condition ? `Only if ${conditionInWords(formatValue(condition))}` : "");
function audienceInWords(audience: string): string {
  if (audience === "all") return "For everyone";
  return audience && `For ${audience.replace(/^(not )?in segment (?:"([^"]+)"|(\S+))$/, "people $1in $2$3")}`;
}

function countsText({ entered, ...counts }: Campaign["steps"][number]["counts"]): string {
  const parts = Object.entries(counts).flatMap(([state, count]) => (count > 0 ? `${formatCount(count)} ${state}` : []));
  return entered > 0 ? parts.join(" · ") : "No one yet";
}

/**
 * Lays a campaign out from top to bottom, with the arms of a step side by side. `running` gives it counts, and
 * its columns narrow to fit `available`.
 */
export function layOut(
  campaign: Attributes,
  running: Campaign | undefined,
  editable: boolean,
  available: number,
): { boxes: Placed[]; width: number; height: number } {
  const boxes: Placed[] = [];
  let number = 0;
  const column = Math.max(
    COLUMN.narrow,
    Math.min(COLUMN.wide, Math.floor(available / columnsOf(listOf(campaign.steps)))),
  );
  const widthOf = (steps: readonly Attributes[]): number => column * columnsOf(steps);

  /** `ends` are the boxes above, and the lowest of them sets how high this one is. */
  function place(box: Box, centre: number, ends: number[], room = Infinity): number[] {
    const [widest, height] = SIZES[box.kind];
    const width = Math.min(widest, room - MARGIN);
    const below = Math.max(0, ...ends.map((end) => (boxes[end]?.y ?? 0) + (boxes[end]?.height ?? 0)));
    const gap = ends.length > 1 || box.kind === "arm" ? 2.5 * GAP : editable ? GAP : 1.5 * GAP;
    return [boxes.push({ ...box, x: centre - width / 2, y: below + gap, width, height, from: ends }) - 1];
  }

  function placeSteps(
    steps: readonly Attributes[],
    path: KeyPath,
    centre: number,
    above: number[],
    where: string,
  ): number[] {
    let ends = above;
    const add = (index: number, title: string): void => {
      if (editable) ends = place({ kind: "add", title, path: [...path, index] }, centre, ends);
    };
    steps.forEach((step, index) => {
      add(index, `Add a step before step ${number + 1}`);
      const at = [...path, index];
      const { key, form } = formOf(step);
      const report = running?.steps[number];
      number++;
      const tone = report?.counts.failed ? "bad" : form.tone;
      const card = { title: form.title(step), icon: form.icon, tone, aside: `Step ${number}`, note: onlyIf(step.if) };
      ends = place(
        { kind: "card", path: at, ...card, counts: report && countsText(report.counts) },
        centre,
        ends,
        widthOf(steps),
      );

      const [arms, labels, fork] = [armsOf(step), form.arms?.(step), ends];
      let left = centre - sum(arms.map(widthOf)) / 2;
      if (arms.length === 0) return;
      ends = arms.flatMap((inner, arm) => {
        const middle = (left += widthOf(inner)) - widthOf(inner) / 2;
        const taken = report?.arms?.[arm];
        const counts = taken?.entered
          ? noteOf(
              `${formatCount(taken.entered)} entered`,
              running?.goal && `${formatCount(taken.converted)} converted`,
            )
          : undefined;
        const title = labels?.[arm] ?? "";
        const head = place({ kind: "arm", title, path: at, counts }, middle, fork, widthOf(inner));
        return placeSteps(inner, [...at, key, arm, "steps"], middle, head, `to the path “${title}”`);
      });
    });
    add(steps.length, `Add a step ${where}`);
    return ends;
  }

  const steps = listOf(campaign.steps);
  const width = widthOf(steps);
  const note = noteOf(
    audienceInWords(formatValue(campaign.audience)),
    campaign.once === true && "Once for each person",
    onlyIf(campaign.if),
  );
  const start = place(
    { kind: "card", title: triggerInWords(campaign), path: [], icon: Zap, tone: "accent", aside: "Trigger", note },
    width / 2,
    [],
  );
  const ends = placeSteps(steps, ["steps"], width / 2, start, "at the end");

  const exits = listOf([campaign.exit ?? []].flat()).map((exit) =>
    exit.event ? `on ${formatValue(exit.event)}` : `if ${conditionInWords(formatValue(exit.if))}`,
  );
  const goal = formatValue(valueAt(campaign, ["goal", "event"]));
  const converted = running?.goal ? `, ${formatCount(running.goal.converted)} converted` : "";
  const end = {
    title: exits.length > 0 ? `End, or sooner ${exits.join(" or ")}` : "End",
    note: goal ? `Goal: ${goal}${converted}` : editable && exits.length === 0 ? "Add an exit or a goal" : "",
  };
  place({ kind: "end", path: [], icon: Flag, tone: "neutral", ...end }, width / 2, ends);
  return { boxes, width, height: (boxes.at(-1)?.y ?? 0) + SIZES.end[1] + 1.5 * GAP };
}
