import { path } from "../api/client.js";
import type { Alert } from "../api/types.js";

export const KIND_LABELS: Record<Alert["kind"], string> = {
  failures: "Failures",
  will_fail: "Will fail",
  bounces: "Bounces",
  complaints: "Complaints",
  brake: "Paused by the brake",
  provider_paused: "Provider paused",
  sender_held: "Sender held",
  backlog: "Queue behind",
  disk: "Disk",
};

/** The message without the command that it ends on, since the studio has a button for that. */
export function summaryOf({ message }: Alert): string {
  return message.replace(/\. [^.:]*: dearly .*$/, ".");
}

/** The screen where it can be dealt with. */
export function placeOf({ send, campaign, template }: Alert): { to: string; label: string } {
  if (send !== null) return { to: path`/sends/${send}`, label: "Open the send" };
  if (campaign !== null) return { to: path`/campaigns/${campaign}`, label: "Open the campaign" };
  if (template !== null) return { to: path`/templates/${template}`, label: "Open the template" };
  return { to: "/providers", label: "See providers" };
}
