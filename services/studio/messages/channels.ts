import { Bell, type LucideIcon, Mail, MessageSquare, PanelTop, Webhook } from "lucide-react";
import type { Channel } from "../api/types.js";
import type { Choice } from "../ui/choice.js";

export const CHANNELS: Record<Channel, { label: string; icon: LucideIcon }> = {
  email: { label: "Email", icon: Mail },
  sms: { label: "SMS", icon: MessageSquare },
  push: { label: "Push", icon: Bell },
  in_app: { label: "In-app", icon: PanelTop },
  webhook: { label: "Webhook", icon: Webhook },
};

export const ALL_CHANNELS = Object.keys(CHANNELS) as Channel[];

export function channelChoices(channels: readonly Channel[]): Choice<Channel>[] {
  return channels.map((value) => ({ value, ...CHANNELS[value] }));
}
