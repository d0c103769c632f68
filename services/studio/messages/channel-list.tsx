import type { ReactNode } from "react";
import type { Channel } from "../api/types.js";
import { channelChoices } from "./channels.js";

export function ChannelList({ channels, named }: { channels: readonly Channel[]; named?: boolean }): ReactNode {
  return (
    <span className="channel-list">
      {channelChoices(channels).map(({ value, label, icon: Icon }) => (
        <span key={value} title={label}>
          {Icon && <Icon />}
          <span className={named ? undefined : "visually-hidden"}>{label}</span>
        </span>
      ))}
    </span>
  );
}
