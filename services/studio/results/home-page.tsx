import { ChartNoAxesColumn, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { AlertNotice } from "../alerts/alert-notice.js";
import { useOpenAlerts } from "../alerts/use-open-alerts.js";
import { path } from "../api/client.js";
import { useCampaigns } from "../api/resources.js";
import type { Campaign, List, Report, SendResults } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { audienceOf } from "../changes/send-facts.js";
import { formatCount, humanize } from "../format/text.js";
import { formatRelative } from "../format/time.js";
import { SetupNotice } from "../setup/setup-notice.js";
import { may } from "../team/roles.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { LinkButton } from "../ui/link-button.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { type Column, Table } from "../ui/table.js";
import { Share } from "./share.js";
import { RESULTS_REFRESH, useReport } from "./use-report.js";

type Metric = keyof Report["counts"];

const CAMPAIGNS_SHOWN = 8;

function columnsOf<Row>(last: Metric, cell: (row: Row, metric: Metric) => ReactNode): Column<Row>[] {
  return (["opened", "clicked", last] as const).map((metric) => ({
    heading: humanize(metric),
    cell: (row) => cell(row, metric),
    width: metric === last ? 130 : 84,
    alignEnd: true,
    wideOnly: metric === last,
  }));
}

const SENT: Column<{ counts: { sent: number } }> = {
  heading: "Sent",
  cell: ({ counts }) => formatCount(counts.sent),
  width: 100,
  alignEnd: true,
  wideOnly: true,
};

const SEND_COLUMNS: Column<SendResults>[] = [
  {
    heading: "Send",
    cell: (send) => (
      <>
        {send.name ?? send.template}
        <span className="subline">
          {formatRelative(send.at)} · {audienceOf(send)}
        </span>
      </>
    ),
  },
  SENT,
  ...columnsOf<SendResults>("unsubscribed", ({ counts }, metric) => <Share counts={counts} metric={metric} />),
];

const CAMPAIGN_COLUMNS: Column<Campaign>[] = [
  {
    heading: "Campaign",
    cell: ({ name, trigger }) => (
      <>
        {name}
        <span className="subline">{trigger.summary}</span>
      </>
    ),
  },
  SENT,
  ...columnsOf<Campaign>("converted", ({ name }, metric) => <CampaignShare name={name} metric={metric} />),
];

function CampaignShare({ name, metric }: { name: string; metric: Metric }): ReactNode {
  const report = useReport(path`/campaigns/${name}`).data;
  return report && <Share counts={report.counts} metric={metric} />;
}

export function HomePage(): ReactNode {
  const sends = useResource<List<SendResults>>("/reports/recent", RESULTS_REFRESH);
  const campaigns = (useCampaigns().data?.items ?? [])
    .filter(({ counts }) => counts.sent > 0)
    .sort((a, b) => Number(b.active) - Number(a.active) || b.counts.sent - a.counts.sent)
    .slice(0, CAMPAIGNS_SHOWN);

  return (
    <Page
      title="Home"
      description="What needs attention, and how your messages did."
      actions={
        may("editor") && (
          <LinkButton to="/sends/new" variant="primary" icon={Plus}>
            New send
          </LinkButton>
        )
      }
    >
      <SetupNotice />
      {useOpenAlerts()?.map((alert) => (
        <AlertNotice key={alert.id} alert={alert} />
      ))}
      <Card flush title="Recent sends">
        <Loaded query={sends}>
          {({ items }) =>
            items.length > 0 ? (
              <Table
                label="Recent sends"
                columns={SEND_COLUMNS}
                rows={items}
                keyOf={({ id }) => id}
                linkOf={({ id }) => path`/sends/${id}`}
              />
            ) : (
              <EmptyState icon={ChartNoAxesColumn} title="No results yet">
                Once you send a marketing message, this shows who opened and clicked it.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
      {campaigns.length > 0 && (
        <Card flush title="Campaigns">
          <Table
            label="Campaigns"
            columns={CAMPAIGN_COLUMNS}
            rows={campaigns}
            keyOf={({ name }) => name}
            linkOf={({ name }) => path`/campaigns/${name}`}
          />
        </Card>
      )}
    </Page>
  );
}
