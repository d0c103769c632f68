import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { path, post } from "../api/client.js";
import { refresh } from "../api/query-client.js";
import type { ProviderHealth, Verification } from "../api/types.js";
import { formatRelative } from "../format/time.js";
import { ChannelList } from "../messages/channel-list.js";
import { Only } from "../team/only.js";
import { Badge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { Notice } from "../ui/notice.js";

export function ProviderRow({ provider }: { provider: ProviderHealth }): ReactNode {
  const { name, type, label, fallback, channels, state, paused_at, paused_reason, held_senders } = provider;
  const check = useMutation({
    mutationFn: () => post<Verification>(path`/providers/${name}/verify`),
    onSettled: () => refresh("/providers"),
  });

  return (
    <li className="stack padded">
      <div className="row">
        <span className="lines">
          <strong>{name}</strong>
          <span className="row muted small">
            {type !== name && `${label} · `}
            {fallback && `Falls back to ${fallback} · `}
            <ChannelList named={channels.length === 1} channels={channels} />
          </span>
        </span>
        {state === "ok" ? <Badge tone="good">Active</Badge> : <Badge tone="bad">Paused</Badge>}
        <Only role="editor">
          <Button aria-label={`Check ${name}`} busy={check.isPending} onClick={() => check.mutate()}>
            Check
          </Button>
        </Only>
      </div>
      {paused_at && (
        <Notice tone="warn">
          Paused {formatRelative(paused_at)}, and its deliveries {fallback ? `go to ${fallback}` : "are waiting"}.{" "}
          {paused_reason}
        </Notice>
      )}
      {held_senders.map(({ sender, reason, held_at }) => (
        <Notice key={sender} tone="warn">
          The sender {sender} was held {formatRelative(held_at)}. Its messages wait, and others go on. {reason}
        </Notice>
      ))}
      {check.data && (
        <div role="status">
          <Notice tone={!check.data.ok ? "bad" : check.data.detail ? "warn" : "good"}>
            {check.data.detail ?? (check.data.ok ? "The check passed." : "The check failed.")}
          </Notice>
        </div>
      )}
      <ErrorNotice error={check.error} />
    </li>
  );
}
