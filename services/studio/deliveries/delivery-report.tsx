import { RotateCw } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import { path } from "../api/client.js";
import type { DeliveryDetail } from "../api/types.js";
import { AddressConsent } from "../consent/address-consent.js";
import { humanize } from "../format/text.js";
import { formatMoment } from "../format/time.js";
import { CHANNELS } from "../messages/channels.js";
import { RetryDialog } from "../sends/retry-dialog.js";
import { STATUS_TONES } from "../sends/statuses.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { Facts } from "../ui/facts.js";
import { LinkButton } from "../ui/link-button.js";
import { Page } from "../ui/page.js";
import { Timeline, type TimelineItem } from "../ui/timeline.js";
import type { Tone } from "../ui/tone.js";
import { DeliveryOutcome } from "./delivery-outcome.js";
import { recipientOf } from "./recipient.js";
import { StatusBadge } from "./status-badge.js";

const EVENT_TONES: Record<string, Tone> = { ...STATUS_TONES, delivered: "good", bounced: "bad", complained: "bad" };

function timelineOf({ timeline }: DeliveryDetail): TimelineItem[] {
  return timeline.map(({ event, detail, at }) => ({
    title: humanize(event),
    tone: EVENT_TONES[event] ?? "neutral",
    detail: detail && /^[a-z_]+$/.test(detail) ? humanize(detail) : detail,
    aside: formatMoment(at),
  }));
}

function devicesOf({ devices }: DeliveryDetail): TimelineItem[] {
  return devices.map(({ platform, token, outcome, reply }) => ({
    title: humanize(outcome),
    tone: outcome === "sent" ? "good" : "warn",
    detail: reply,
    aside: `${platform} …${token.slice(-8)}`,
  }));
}

export function DeliveryReport({ delivery }: { delivery: DeliveryDetail }): ReactNode {
  const { id, send, template, person, status, channel, to } = delivery;
  const [retrying, setRetrying] = useState(false);
  const counts = { failed: Number(status === "failed"), uncertain: Number(status === "uncertain") };

  const actions = (
    <>
      {person && <LinkButton to={path`/people/${person}`}>View person</LinkButton>}
      {counts.failed + counts.uncertain > 0 && may("editor") && (
        <Button variant="primary" icon={RotateCw} onClick={() => setRetrying(true)}>
          Retry
        </Button>
      )}
    </>
  );

  return (
    <Page
      title={recipientOf(delivery)}
      badge={<StatusBadge delivery={delivery} />}
      back={{ to: "/deliveries", label: "Deliveries" }}
      actions={actions}
    >
      <div className="columns">
        <DeliveryOutcome delivery={delivery} />
        <div className="stack">
          <Card title="Timeline">
            <Timeline items={timelineOf(delivery)} />
          </Card>
          {delivery.devices.length > 0 && (
            <Card title="Devices">
              <Timeline items={devicesOf(delivery)} />
            </Card>
          )}
          <Card title="Details">
            <Facts
              facts={[
                [
                  "Send",
                  <Link className="link" to={path`/sends/${send}`}>
                    {template}, version {delivery.version}
                  </Link>,
                ],
                ["Channel", CHANNELS[channel].label],
                ["Provider", delivery.provider],
                ["Its reply", delivery.reply && <code>{delivery.reply}</code>],
                ["Audience line", delivery.line],
                ["Id", <code>{id}</code>],
              ]}
            />
          </Card>
          {!person && to && (channel === "email" || channel === "sms") && <AddressConsent address={to} />}
        </div>
      </div>
      {retrying && <RetryDialog send={send} delivery={id} counts={counts} onClose={() => setRetrying(false)} />}
    </Page>
  );
}
