import { Plus, Send } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { LinkButton } from "../ui/link-button.js";
import { Page } from "../ui/page.js";
import { SendList } from "./send-list.js";

export function SendsPage(): ReactNode {
  const create = (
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
    <Page title="Sends" description="Each is one template going to one audience." actions={create}>
      <Card flush>
        <SendList empty={empty} />
      </Card>
    </Page>
  );
}
