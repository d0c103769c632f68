import { type ReactNode, useState } from "react";
import { path } from "../api/client.js";
import type { DeliveryMessage, Report } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { formatCount } from "../format/text.js";
import { EmailFrame } from "../messages/email-frame.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { Segmented } from "../ui/segmented.js";
import { withClickBadges } from "./click-badges.js";
import { useReport } from "./use-report.js";

const LINKS_SHOWN = 12;
const EMAIL_WIDTH = 640;

/** The clicks on each link, in a list and on one of the emails. A campaign's are shown a step at a time. */
export function ClickMap({ route, report }: { route: string; report: Report }): ReactNode {
  const steps = report.steps.flatMap(({ step, counts }) =>
    step !== null && counts.clicked > 0 ? { value: String(step), label: `Step ${step}` } : [],
  );
  const [chosen, setChosen] = useState<string>();
  const [remoteImages, setRemoteImages] = useState(false);
  const step = chosen ?? steps[0]?.value;
  const { links, example } = useReport(route, { step }).data ?? report;
  const message = useResource<DeliveryMessage>(path`/deliveries/${example ?? ""}/message`, {
    enabled: example !== null,
  });
  const html = message.data?.messages.email?.html;
  const most = links[0]?.clicked ?? 1;

  return (
    <Card
      title="Clicks"
      actions={step && steps.length > 1 && <Segmented label="Step" choices={steps} value={step} onChange={setChosen} />}
    >
      <div className={html ? "columns" : undefined}>
        {html && (
          <div className="email">
            <EmailFrame html={withClickBadges(html, links)} width={EMAIL_WIDTH} remoteImages={remoteImages} />
          </div>
        )}
        <div className="stack">
          <ol className="funnel" aria-label="Most clicked links">
            {links.slice(0, LINKS_SHOWN).map(({ url, clicked }) => (
              <li key={url} data-tone="accent">
                <span title={url}>{url.replace(/^https?:\/\//, "")}</span> <strong>{formatCount(clicked)}</strong>
                <span className="meter">
                  <i style={{ width: `${(100 * clicked) / most}%` }} />
                </span>
              </li>
            ))}
          </ol>
          {html && (
            <p className="muted">
              This is one person’s copy, with everyone’s clicks
              {report.tests.some((test) => test.step === null) && " in all arms"}. Links to the same address share a
              count.
            </p>
          )}
          {html && !remoteImages && /<img\s[^>]*src="http/i.test(html) && (
            <div>
              <Button onClick={() => setRemoteImages(true)}>Load its images</Button>
            </div>
          )}
        </div>
      </div>
    </Card>
  );
}
