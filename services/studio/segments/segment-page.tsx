import type { ReactNode } from "react";
import { path } from "../api/client.js";
import type { SegmentDetail } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { ProblemText } from "../messages/problem-text.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { Page } from "../ui/page.js";
import { Stats } from "../ui/stats.js";
import { Warnings } from "../ui/warnings.js";
import { PersonCheck } from "./person-check.js";
import { COUNTED } from "./segments-page.js";

export function SegmentPage({ name }: { name: string }): ReactNode {
  const query = useResource<SegmentDetail>(path`/segments/${name}`, COUNTED);
  return (
    <Page title={name} description={query.data?.description} back={{ to: "/segments", label: "Segments" }}>
      <Loaded query={query}>
        {({ count, where, problems, warnings }) => (
          <>
            {problems.map((problem) => (
              <Notice key={`${problem.line} ${problem.message}`} tone="bad">
                <ProblemText problem={problem} />
              </Notice>
            ))}
            <Warnings warnings={warnings} />
            {where !== null && (
              <Card title="Filter">
                <code>{where}</code>
                {count !== null && <Stats stats={[{ label: "People", count }]} />}
              </Card>
            )}
            {count !== null && <PersonCheck segment={name} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}
