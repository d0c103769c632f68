import type { ReactNode } from "react";
import { Link } from "wouter";
import { path, withParams } from "../api/client.js";
import type { Send } from "../api/types.js";
import { withoutFlags } from "../audience/wording.js";
import { OutdatedNotice } from "../changes/send-changes.js";
import { audienceOf, templatesOf, TemplateVersions, timeFacts } from "../changes/send-facts.js";
import { countOf, humanize } from "../format/text.js";
import { formatMoment } from "../format/time.js";
import { CHANNELS } from "../messages/channels.js";
import { Results } from "../results/results.js";
import { Card } from "../ui/card.js";
import { Facts } from "../ui/facts.js";
import { LinkButton } from "../ui/link-button.js";
import { Notice } from "../ui/notice.js";
import { Page } from "../ui/page.js";
import { ShareBar } from "../ui/share-bar.js";
import { Stats } from "../ui/stats.js";
import { Warnings } from "../ui/warnings.js";
import { RejectedRowsNotice } from "./rejected-rows-notice.js";
import { SendActions } from "./send-actions.js";
import { SendCauses } from "./send-causes.js";
import { SendChart } from "./send-chart.js";
import { StateBadge } from "./state-badge.js";
import { statsOf, totalOf } from "./statuses.js";

export function SendReport({ send }: { send: Send }): ReactNode {
  const { id, campaign, counts } = send;
  const stats = statsOf(counts, (status) => withParams("/deliveries", { send: id, status }));
  const paused = send.paused_providers.map(
    ({ name, sender, reason }) =>
      `Waiting for ${name}, which ${sender ? `refuses the sender ${sender}` : "is paused"}. ${reason}`,
  );
  // What failed needs someone to act, and so comes first.
  const results = counts.sent > 0 && <Results route={path`/sends/${id}`} />;
  const outbox = <LinkButton to={withParams("/outbox", { send: id })}>Open the outbox</LinkButton>;

  return (
    <Page
      title={send.name ?? templatesOf(send)}
      badge={<StateBadge state={send.state} />}
      description={`${countOf(totalOf(counts), "delivery", "deliveries")} · ${audienceOf(send)}`}
      back={{ to: "/sends", label: "Sends" }}
      actions={<SendActions send={send} />}
    >
      {Object.values(send.providers).includes("outbox") && (
        <Notice actions={outbox}>Messages on a channel with no provider go to the outbox, and reach no one.</Notice>
      )}
      {send.held > 0 && (
        <Notice tone="warn">
          {countOf(send.held, "delivery is", "deliveries are")} held for {send.waiting_for.join(", ")}. Each leaves when
          its data arrives.
        </Notice>
      )}
      <OutdatedNotice send={send} />
      <Warnings warnings={[...paused, ...send.warnings.map(withoutFlags)]} />
      <Card>
        <Stats stats={stats} />
        <ShareBar stats={stats} />
      </Card>
      {counts.failed + counts.uncertain === 0 && results}
      <div className="columns">
        <div className="stack">
          <SendCauses send={send} />
          <SendChart send={send} />
        </div>
        <Card title="Details">
          <Facts
            facts={[
              ["Template", <TemplateVersions send={send} />],
              ["Tested against", send.versus?.join(", ")],
              [
                "Campaign",
                campaign && (
                  <Link className="link" to={path`/campaigns/${campaign}`}>
                    {campaign}
                  </Link>
                ),
              ],
              ["Kind", humanize(send.kind)],
              ...send.channels.map(
                (channel) => [CHANNELS[channel].label, `through ${send.providers[channel]}`] as const,
              ),
              ["Created", formatMoment(send.created_at)],
              ...timeFacts(send),
              ["Id", <code>{id}</code>],
            ]}
          />
          <RejectedRowsNotice rejected={send.rejected_rows} />
        </Card>
      </div>
      {counts.failed + counts.uncertain > 0 && results}
    </Page>
  );
}
