import { BookmarkPlus, Send } from "lucide-react";
import { type ReactNode, useState } from "react";
import { withParams } from "../api/client.js";
import type { Match } from "../api/types.js";
import type { Answer } from "../api/use-answer.js";
import type { Conditions } from "../audience/conditions.js";
import { FilterBuilder } from "../audience/filter-builder.js";
import { SegmentDialog } from "../segments/segment-dialog.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { LinkButton } from "../ui/link-button.js";

interface Props {
  conditions: Conditions;
  matches: Answer<Match> | undefined;
  onChange: (conditions: Conditions) => void;
}

export function PeopleFilter(props: Props): ReactNode {
  const { conditions, matches } = props;
  const [saving, setSaving] = useState(false);
  const actions = matches && may("editor") && (
    <div className="row wrap">
      <Button icon={BookmarkPlus} onClick={() => setSaving(true)}>
        Save as segment
      </Button>
      <LinkButton icon={Send} to={withParams("/sends/new", { who: JSON.stringify(conditions) })}>
        Send to them
      </LinkButton>
    </div>
  );
  return (
    <Card title="Filter" actions={actions}>
      <FilterBuilder {...props} />
      {saving && <SegmentDialog start={conditions} onClose={() => setSaving(false)} />}
    </Card>
  );
}
