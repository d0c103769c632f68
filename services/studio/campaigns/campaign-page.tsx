import { FlaskConical, Pencil } from "lucide-react";
import { lazy, type ReactNode, Suspense } from "react";
import { CampaignAlerts } from "../alerts/campaign-alerts.js";
import { path } from "../api/client.js";
import { REFRESH_MS } from "../api/query-client.js";
import type { Campaign } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { formatCount, humanize } from "../format/text.js";
import { ProblemText } from "../messages/problem-text.js";
import { Results } from "../results/results.js";
import { SendList } from "../sends/send-list.js";
import { statsOf } from "../sends/statuses.js";
import { may } from "../team/roles.js";
import { Card } from "../ui/card.js";
import { Facts } from "../ui/facts.js";
import { LinkButton } from "../ui/link-button.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { Page } from "../ui/page.js";
import { PauseButton } from "../ui/pause-button.js";
import { ShareBar } from "../ui/share-bar.js";
import { Skeleton } from "../ui/skeleton.js";
import { Stats } from "../ui/stats.js";
import { CampaignBadge } from "./campaign-badge.js";
import { CancelJourneys } from "./cancel-journeys.js";
import { FailedDeliveries } from "./failed-deliveries.js";
import { FailedJourneys } from "./failed-journeys.js";
import { RecentJourneys } from "./recent-journeys.js";

const LiveDiagram = lazy(async () => ({ default: (await import("./editor/live-diagram.js")).LiveDiagram }));

export function CampaignPage({ name }: { name: string }): ReactNode {
  const route = path`/campaigns/${name}`;
  const query = useResource<Campaign>(route, { refetchInterval: REFRESH_MS });
  return (
    <Page
      title={name}
      badge={query.data && <CampaignBadge campaign={query.data} />}
      back={{ to: "/campaigns", label: "Campaigns" }}
      actions={
        query.data && (
          <>
            <LinkButton to={`${route}/edit`} icon={may("editor") ? Pencil : FlaskConical}>
              {may("editor") ? "Edit" : "Simulate"}
            </LinkButton>
            <PauseButton route={route} paused={query.data.paused} />
            <CancelJourneys campaign={query.data} />
          </>
        )
      }
    >
      <Loaded query={query}>
        {(campaign) => (
          <>
            {campaign.paused && (
              <Notice tone="warn">
                Its journeys and messages wait until you resume it. So do the journeys that begin meanwhile.
              </Notice>
            )}
            <CampaignAlerts campaign={name} />
            {campaign.problems.map((problem, index) => (
              <Notice key={index} tone="bad">
                <ProblemText problem={problem} />
              </Notice>
            ))}
            <Card>
              <Stats stats={statsOf(campaign.counts)} />
              <ShareBar stats={statsOf(campaign.counts)} />
            </Card>
            <Card flush title="Steps">
              <Suspense fallback={<Skeleton />}>
                <LiveDiagram campaign={campaign} />
              </Suspense>
            </Card>
            <Card title="Journeys">
              <p className="muted">Each trigger starts one person on a journey through the steps.</p>
              <Facts
                facts={Object.entries(campaign.journeys).map(([state, count]) => [
                  state === "calling" ? "Calling a webhook" : humanize(state),
                  count > 0 ? formatCount(count) : null,
                ])}
              />
            </Card>
            {campaign.counts.failed > 0 && <FailedDeliveries campaign={name} failed={campaign.counts.failed} />}
            {campaign.journeys.failed > 0 && <FailedJourneys campaign={name} />}
            <RecentJourneys campaign={name} />
            {campaign.counts.sent > 0 && <Results route={route} />}
            <Card flush title="Sends">
              <SendList campaign={name} empty={<p className="padded muted">This campaign has sent nothing yet.</p>} />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}
