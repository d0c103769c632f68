import type { Channel, Delivery } from "../api/types.js";
import { humanize } from "../format/text.js";

const LACKING: Partial<Record<Channel, string>> = {
  email: "No email address",
  sms: "No phone number",
  push: "No device",
};

/** Why a delivery was not sent, or "" for one that has no reason. */
export function reasonOf({ reason, channel }: Delivery): string {
  if (reason === "by_template") return "Skipped by the template";
  return (reason === "no_address" ? LACKING[channel] : undefined) ?? humanize(reason ?? "");
}
