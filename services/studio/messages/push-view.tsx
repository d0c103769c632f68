import { Bell } from "lucide-react";
import type { ReactNode } from "react";
import type { Messages } from "../api/types.js";
import { formatValue } from "../format/text.js";
import { Facts } from "../ui/facts.js";

const TODAY = new Intl.DateTimeFormat(undefined, { weekday: "long", day: "numeric", month: "long" });

export function PushView({ push }: { push: NonNullable<Messages["push"]> }): ReactNode {
  return (
    <div className="stage centered">
      <div className="phone lock-screen">
        <div className="lock-clock" aria-hidden>
          {TODAY.format()}
          <span>9:41</span>
        </div>
        {(push.title ?? push.body) && (
          <div className="notification">
            <span className="app-icon">
              <Bell />
            </span>
            <div className="grow" dir="auto">
              <strong>{push.title}</strong>
              <strong>{push.subtitle}</strong>
              <p>{push.body}</p>
            </div>
            <span className="muted small">now</span>
          </div>
        )}
      </div>
      <Facts
        facts={[
          ["Opens", push.url],
          ["Image", push.image],
          ["Badge", push.badge],
          ["Sound", push.sound],
          ["Data", formatValue(push.data)],
          ["Live Activity", formatValue(push.live_activity)],
        ]}
      />
    </div>
  );
}
