import { Workflow } from "lucide-react";
import type { ReactNode } from "react";
import { path } from "../api/client.js";
import { useCampaigns } from "../api/resources.js";
import type { Campaign } from "../api/types.js";
import { formatCount } from "../format/text.js";
import { statsOf } from "../sends/statuses.js";
import { may } from "../team/roles.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { ShareBar } from "../ui/share-bar.js";
import { type Column, Table } from "../ui/table.js";
import { CampaignBadge } from "./campaign-badge.js";
import { summaryInWords } from "./editor/schedule.js";
import { NewCampaign } from "./new-campaign.js";

const COLUMNS: Column<Campaign>[] = [
  { heading: "Name", cell: ({ name }) => name },
  {
    heading: "Trigger",
    wideOnly: true,
    cell: ({ trigger }) => <span className="muted">{summaryInWords(trigger.summary)}</span>,
  },
  { heading: "State", width: 104, cell: (campaign) => <CampaignBadge campaign={campaign} /> },
  { heading: "Deliveries", width: 150, wideOnly: true, cell: ({ counts }) => <ShareBar stats={statsOf(counts)} /> },
  { heading: "Sent", width: 96, alignEnd: true, cell: ({ counts }) => formatCount(counts.sent) },
];

export function CampaignsPage(): ReactNode {
  return (
    <Page
      title="Campaigns"
      description="Standing rules: a trigger, then steps that wait, check and send."
      actions={may("editor") && <NewCampaign />}
    >
      <Card flush>
        <Loaded query={useCampaigns()}>
          {({ items }) =>
            items.length > 0 ? (
              <Table
                label="Campaigns"
                columns={COLUMNS}
                rows={items}
                keyOf={({ name }) => name}
                linkOf={({ name }) => path`/campaigns/${name}`}
              />
            ) : (
              <EmptyState icon={Workflow} title="No campaigns yet">
                Make one to welcome people who sign up, or to follow up on an event.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
