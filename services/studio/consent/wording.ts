import type { Channel, Project } from "../api/types.js";
import { humanize } from "../format/text.js";
import { CHANNELS } from "../messages/channels.js";
import type { Suppression, Unsubscribe } from "./types.js";

/** Stands for every channel or every topic. */
export const EVERY = "*";

const SOURCES: Record<string, string> = {
  api: "By the studio or API",
  attribute: "By an attribute",
  link: "By a link in a message",
  one_click: "By their mail app's button",
  preferences: "On their preferences page",
};

const CAUSES: Record<string, string> = {
  hard_bounce: "Bounced",
  complaint: "Reported as spam",
  opted_out: "Opted out",
  manual: "Added by hand",
};

/** "all marketing", or "Offers and sales (SMS)". */
export function describeScope({ channel, topic }: Unsubscribe, topics: Project["topics"] = []): string {
  const what = topic === EVERY ? "all marketing" : (topics.find(({ id }) => id === topic)?.name ?? topic);
  return channel === EVERY ? what : `${what} (${CHANNELS[channel as Channel].label})`;
}

export function describeSource({ source }: Unsubscribe): string {
  const [, way, key] = /^(import|attribute):(.+)$/.exec(source) ?? [];
  if (key) return way === "import" ? `Imported, from the column ${key}` : `By the attribute ${key}`;
  return SOURCES[source] ?? humanize(source);
}

export function describeSuppression({ cause, detail }: Suppression): string {
  return [CAUSES[cause] ?? humanize(cause), detail].filter(Boolean).join(": ");
}
