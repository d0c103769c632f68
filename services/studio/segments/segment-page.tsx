import { Pencil, Send, Users } from "lucide-react";
import { type ReactNode, useState } from "react";
import { path, withParams } from "../api/client.js";
import type { SegmentDetail } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import type { Conditions } from "../audience/conditions.js";
import { ProblemText } from "../messages/problem-text.js";
import { Only } from "../team/only.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { LinkButton } from "../ui/link-button.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { Page } from "../ui/page.js";
import { Stats } from "../ui/stats.js";
import { Warnings } from "../ui/warnings.js";
import { DeleteSegment } from "./delete-segment.js";
import { PersonCheck } from "./person-check.js";
import { SegmentDialog } from "./segment-dialog.js";
import { COUNTED } from "./segments-page.js";

export function SegmentPage({ name }: { name: string }): ReactNode {
  const query = useResource<SegmentDetail>(path`/segments/${name}`, COUNTED);
  const [editing, setEditing] = useState(false);
  const members: Conditions = { match: "and", list: [{ id: 1, test: "segment", field: name, value: "" }] };
  const who = JSON.stringify(members);
  const actions = query.data && (
    <>
      <Only role="editor">
        <Button icon={Pencil} onClick={() => setEditing(true)}>
          Edit
        </Button>
        <DeleteSegment name={name} />
      </Only>
      <LinkButton icon={Users} to={withParams("/people", { who })}>
        See its people
      </LinkButton>
      <Only role="editor">
        <LinkButton icon={Send} variant="primary" to={withParams("/sends/new", { who })}>
          Send to them
        </LinkButton>
      </Only>
    </>
  );
  return (
    <Page
      title={name}
      description={query.data?.description}
      back={{ to: "/segments", label: "Segments" }}
      actions={actions}
    >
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
      {editing && query.data && <SegmentDialog segment={query.data} onClose={() => setEditing(false)} />}
    </Page>
  );
}
