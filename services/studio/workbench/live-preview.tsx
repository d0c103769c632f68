import { MailX } from "lucide-react";
import type { ReactNode } from "react";
import type { Channel } from "../api/types.js";
import { MessageView } from "../messages/message-view.js";
import { EmptyState } from "../ui/empty-state.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { Notice } from "../ui/notice.js";
import { Skeleton } from "../ui/skeleton.js";
import type { Review } from "./use-review.js";

const REFUSAL = "This message would not be sent";

export function LivePreview({ review, channel }: { review: Review; channel: Channel | undefined }): ReactNode {
  if (review.error) {
    return (
      <div className="stage">
        <ErrorNotice error={review.error} />
      </div>
    );
  }
  const skip = review.skips?.find((found) => found.channel === channel);
  if (skip) {
    return (
      <EmptyState icon={MailX} title="The template skips this message">
        {skip.message}
      </EmptyState>
    );
  }
  const cause = review.findings.find(
    (finding) => finding.severity === "error" && (finding.channel ?? channel) === channel,
  );

  if (!channel || !review.lastGood[channel]) {
    if (!cause) return <Skeleton />;
    return (
      <EmptyState icon={MailX} title={REFUSAL}>
        {cause.message}
      </EmptyState>
    );
  }

  // Half-typed Liquid fails for a moment, so the last good preview stays, faded, rather than flashing away.
  const stale = !review.messages?.[channel];
  return (
    <div className="live-preview">
      {stale && (
        <Notice tone="bad">
          <strong>{REFUSAL}.</strong> {cause?.message}
        </Notice>
      )}
      <div inert={stale}>
        <MessageView messages={review.lastGood} channel={channel} />
      </div>
    </div>
  );
}
