import { Search } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import { path } from "../api/client.js";
import type { Why } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { reasonOf } from "../deliveries/reason.js";
import { StatusBadge } from "../deliveries/status-badge.js";
import { CHANNELS } from "../messages/channels.js";
import { TestResults } from "../segments/test-results.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { type Picked, SendPicker } from "./send-picker.js";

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
  const [chosen, setChosen] = useState<Picked>();
  const [picking, setPicking] = useState(false);
  function pick(picked: Picked): void {
    setChosen(picked);
    setPicking(false);
  }
  return (
    <Card title="Why did they not get it?">
      <div className="row wrap spread">
        {chosen && (
          <span className="lines">
            <Link to={chosen.value}>
              <strong>{chosen.label}</strong>
            </Link>
            <span className="muted small">{chosen.detail}</span>
          </span>
        )}
        <Button icon={Search} onClick={() => setPicking(true)}>
          {chosen ? "Choose another" : "Choose a send or campaign"}
        </Button>
      </div>
      {chosen && <Asked key={chosen.value} route={chosen.value + path`/people/${person}`} />}
      {picking && <SendPicker onPick={pick} onClose={() => setPicking(false)} />}
    </Card>
  );
}
