import { UserRound } from "lucide-react";
import type { ReactNode } from "react";
import type { Messages } from "../api/types.js";
import { countOf } from "../format/text.js";
import { Badge } from "../ui/badge.js";
import { Facts } from "../ui/facts.js";

export function SmsView({ sms }: { sms: NonNullable<Messages["sms"]> }): ReactNode {
  return (
    <div className="stage centered">
      <div className="row">
        <Badge tone={sms.segments > 1 ? "warn" : "good"}>{countOf(sms.segments, "segment")}</Badge>
        <span className="muted small">
          {countOf([...sms.body].length, "character")} · {sms.encoding}
          {sms.forced_by && `, because of “${sms.forced_by}”`}
        </span>
      </div>
      <div className="phone">
        <div className="thread-header">
          <span className="avatar">
            <UserRound />
          </span>
          {sms.sender ?? "Text message"}
        </div>
        <p className="bubble" dir="auto">
          {sms.body}
        </p>
      </div>
      <Facts facts={[["Media", sms.media_url]]} />
    </div>
  );
}
