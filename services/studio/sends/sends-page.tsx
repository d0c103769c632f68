import { Plus, Send } from "lucide-react";
import type { ReactNode } from "react";
import { SetupNotice } from "../setup/setup-notice.js";
import { may } from "../team/roles.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { LinkButton } from "../ui/link-button.js";
import { Page } from "../ui/page.js";
import { Segmented } from "../ui/segmented.js";
import { useQueryParam } from "../ui/use-query-param.js";
import { DraftList } from "./draft-list.js";
import { SendList } from "./send-list.js";

const VIEWS = [
  { value: "", label: "Real" },
  { value: "tests", label: "Test sends" },
];

export function SendsPage(): ReactNode {
  const [view, setView] = useQueryParam("view");
  const create = may("editor") && (
    <LinkButton to="/sends/new" variant="primary" icon={Plus}>
      New send
    </LinkButton>
  );
  const empty = (
    <EmptyState icon={Send} title="Nothing sent yet" action={create}>
      Choose a template and an audience. You will see who would fail before anything goes out.
    </EmptyState>
  );
  return (
    <Page
      title="Sends"
      description="Each is one template going to one audience."
      actions={
        <>
          <Segmented label="Which sends" choices={VIEWS} value={view} onChange={setView} />
          {create}
        </>
      }
    >
      <SetupNotice />
      {!view && <DraftList />}
      <Card flush>
        <SendList
          tests={view ? "only" : "none"}
          empty={view ? <p className="padded muted">There are no test sends.</p> : empty}
        />
      </Card>
    </Page>
  );
}
