import { UserPlus } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Invitation } from "../api/types.js";
import { Button } from "../ui/button.js";
import { Notice } from "../ui/notice.js";
import { Page } from "../ui/page.js";
import { Tabs } from "../ui/tabs.js";
import { useQueryParam } from "../ui/use-query-param.js";
import { AuditLog } from "./audit-log.js";
import { InviteDialog, LinkDialog } from "./invite-dialog.js";
import { may } from "./roles.js";
import { TeammateList } from "./teammate-list.js";

const TABS = [
  { value: "", label: "Teammates" },
  { value: "audit", label: "Audit log" },
];

export function TeamPage(): ReactNode {
  const [tab, setTab] = useQueryParam("tab");
  const [dialog, setDialog] = useState<"invite" | Invitation>();
  const close = (): void => setDialog(undefined);
  if (!may("admin")) {
    return (
      <Page title="Team">
        <Notice>Only an admin can see the team and its audit log.</Notice>
      </Page>
    );
  }

  const invite = (
    <Button variant="primary" icon={UserPlus} onClick={() => setDialog("invite")}>
      Invite a teammate
    </Button>
  );
  return (
    <Page title="Team" description="Who can sign in, and what they have done." actions={invite}>
      <Tabs label="Team" choices={TABS} value={tab} onChange={setTab} />
      {tab === "audit" ? <AuditLog /> : <TeammateList onLink={setDialog} />}
      {dialog === "invite" && <InviteDialog onInvited={setDialog} onClose={close} />}
      {typeof dialog === "object" && <LinkDialog invitation={dialog} onClose={close} />}
    </Page>
  );
}
