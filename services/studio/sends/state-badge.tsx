import type { ReactNode } from "react";
import type { Send } from "../api/types.js";
import { humanize } from "../format/text.js";
import { Badge } from "../ui/badge.js";
import type { Tone } from "../ui/tone.js";

const TONES: Record<Send["state"], Tone> = {
  scheduled: "accent",
  running: "accent",
  paused: "warn",
  cancelled: "neutral",
  done: "good",
};

export function StateBadge({ state }: Pick<Send, "state">): ReactNode {
  return <Badge tone={TONES[state]}>{humanize(state)}</Badge>;
}
