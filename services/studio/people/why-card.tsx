import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import { path } from "../api/client.js";
import { useCampaigns } from "../api/resources.js";
import type { List, Send, Why } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { reasonOf } from "../deliveries/reason.js";
import { StatusBadge } from "../deliveries/status-badge.js";
import { formatMoment } from "../format/time.js";
import { CHANNELS } from "../messages/channels.js";
import { TestResults } from "../segments/test-results.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { Select } from "../ui/select.js";

function Answer({ why: { code, message, deliveries, tests } }: { why: Why }): ReactNode {
  return (
    <>
      <Notice tone={code === "included" ? "neutral" : "warn"}>{message}</Notice>
      {deliveries.length > 0 && (
        <ul className="card divided test-results" aria-label="Their messages">
          {deliveries.map((delivery) => (
            <li key={delivery.id}>
              <div className="stack tight">
                <Link to={path`/deliveries/${delivery.id}`}>
                  {delivery.template} · {CHANNELS[delivery.channel].label}
                </Link>
                <span className="muted small">{delivery.problems[0]?.message ?? reasonOf(delivery)}</span>
              </div>
              <StatusBadge delivery={delivery} />
            </li>
          ))}
        </ul>
      )}
      {tests.length > 0 && <TestResults tests={tests} />}
    </>
  );
}

function Asked({ route }: { route: string }): ReactNode {
  return <Loaded query={useResource<Why>(route)}>{(why) => <Answer why={why} />}</Loaded>;
}

/** Says why a send or a campaign did or did not reach someone. */
export function WhyCard({ person }: { person: string }): ReactNode {
  const [chosen, setChosen] = useState("");
  const sends = (useResource<List<Send>>("/sends?limit=200").data?.items ?? []).filter(
    ({ campaign }) => campaign === null,
  );
  const campaigns = useCampaigns().data?.items ?? [];
  const choices = [
    { value: "", label: "Choose a send or campaign" },
    ...sends.map(({ id, template, created_at }) => ({
      value: path`/sends/${id}`,
      label: `${template} · ${formatMoment(created_at)}`,
    })),
    ...campaigns.map(({ name }) => ({ value: path`/campaigns/${name}`, label: `Campaign: ${name}` })),
  ];
  return (
    <Card title="Why did they not get it?">
      <Select label="Send or campaign" choices={choices} value={chosen} onChange={setChosen} />
      {chosen !== "" && <Asked key={chosen} route={chosen + path`/people/${person}`} />}
    </Card>
  );
}
