import type { ReactNode } from "react";
import type { Campaign } from "../api/types.js";
import { formatCount } from "../format/text.js";
import { Timeline, type TimelineItem } from "../ui/timeline.js";

type Step = Campaign["steps"][number];

function countsText(counts: Partial<Step["counts"]>): string {
  return Object.entries(counts)
    .flatMap(([state, count]) => (count > 0 ? `${formatCount(count)} ${state}` : []))
    .join(" · ");
}

function conversionsText({ converted, value }: { converted: number; value: number }): string {
  return `${formatCount(converted)} converted${value === 0 ? "" : `, worth ${formatCount(value)}`}`;
}

function stepItems(campaign: Campaign, numbers: readonly number[]): TimelineItem[] {
  return numbers.flatMap((number): TimelineItem | [] => {
    const step = campaign.steps[number - 1];
    if (!step) return [];
    const arms = step.arms?.map((arm): TimelineItem => ({
      title: arm.label,
      tone: "accent",
      aside:
        arm.entered > 0 &&
        `${countsText({ entered: arm.entered })}${campaign.goal ? ` · ${conversionsText(arm)}` : ""}`,
      inner: stepItems(campaign, arm.steps),
    }));
    const tone = step.counts.failed > 0 ? "bad" : step.type === "send" ? "good" : "neutral";
    return { title: step.summary, tone, aside: `Step ${number}`, detail: countsText(step.counts), inner: arms };
  });
}

/** The trigger and the steps, each with its counts, and those of an arm set in below it. */
export function CampaignSteps({ campaign }: { campaign: Campaign }): ReactNode {
  const { trigger, steps, exits, goal } = campaign;
  const inArms = new Set(steps.flatMap(({ arms = [] }) => arms.flatMap((arm) => arm.steps)));
  const outermost = steps.map((_, index) => index + 1).filter((number) => !inArms.has(number));
  const items: TimelineItem[] = [
    { title: trigger.summary, tone: "accent", aside: "Trigger" },
    ...stepItems(campaign, outermost),
    ...exits.map((title): TimelineItem => ({ title, tone: "warn", aside: "Exit" })),
  ];
  if (goal) items.push({ title: goal.summary, tone: "good", aside: "Goal", detail: conversionsText(goal) });
  return <Timeline items={items} />;
}
