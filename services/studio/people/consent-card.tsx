import type { ReactNode } from "react";
import type { PersonDetail } from "../api/types.js";
import { humanize } from "../format/text.js";
import { Card } from "../ui/card.js";
import { Time } from "../ui/time.js";
import { Timeline, type TimelineItem } from "../ui/timeline.js";

const SUBSCRIBED: TimelineItem = { title: "Subscribed", tone: "good", detail: "To every channel and topic" };

export function ConsentCard({ consent }: Pick<PersonDetail, "consent">): ReactNode {
  const limits = [
    ...consent.suppressions.map(({ address, cause, detail, created_at }): TimelineItem => ({
      title: `${address} is suppressed`,
      tone: "bad",
      detail: [humanize(cause), detail].filter(Boolean).join(": "),
      aside: <Time value={created_at} />,
    })),
    ...consent.unsubscribes.map(({ channel, topic, source, created_at }): TimelineItem => ({
      title: `Unsubscribed from ${topic === "*" ? "all marketing" : topic}`,
      tone: "warn",
      detail: `${channel === "*" ? "Every channel" : humanize(channel)} · ${humanize(source)}`,
      aside: <Time value={created_at} />,
    })),
  ];
  return (
    <Card title="Consent">
      <Timeline items={limits.length > 0 ? limits : [SUBSCRIBED]} />
    </Card>
  );
}
