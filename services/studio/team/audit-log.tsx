import { ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import type { AuditEntry, List, Teammate } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { useResource } from "../api/use-resource.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { PagedList } from "../ui/paged-list.js";
import { Select } from "../ui/select.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { useQueryParam } from "../ui/use-query-param.js";

/** The rest are shown by their route's summary. */
const ACTIONS = [
  { value: "createSend", label: "Sent a message" },
  { value: "createTestSend", label: "Sent a test" },
  { value: "updateSend", label: "Changed a send" },
  { value: "pauseSend", label: "Paused a send" },
  { value: "resumeSend", label: "Resumed a send" },
  { value: "cancelSend", label: "Cancelled a send" },
  { value: "retrySend", label: "Retried a send" },
  { value: "archiveTemplate", label: "Archived a template" },
  { value: "saveTemplate", label: "Saved a template" },
  { value: "publishCampaign", label: "Published a campaign" },
  { value: "saveCampaignSource", label: "Saved a campaign" },
  { value: "pauseCampaign", label: "Paused a campaign" },
  { value: "resumeCampaign", label: "Resumed a campaign" },
  { value: "cancelJourneys", label: "Cancelled journeys" },
  { value: "createSegment", label: "Made a segment" },
  { value: "editSegment", label: "Edited a segment" },
  { value: "unpublishSegment", label: "Deleted a segment" },
  { value: "identifyPerson", label: "Edited a profile" },
  { value: "importPeople", label: "Imported people" },
  { value: "unsubscribePerson", label: "Unsubscribed a person" },
  { value: "resubscribePerson", label: "Resubscribed a person" },
  { value: "addSuppressions", label: "Suppressed addresses" },
  { value: "deleteSuppression", label: "Lifted a suppression" },
  { value: "exportPerson", label: "Exported a person" },
  { value: "erasePerson", label: "Erased a person" },
  { value: "unblockPerson", label: "Unblocked a person" },
  { value: "inviteTeammate", label: "Invited a teammate" },
  { value: "changeTeammateRole", label: "Changed a role" },
  { value: "removeTeammate", label: "Removed a teammate" },
  { value: "createSession", label: "Signed in" },
];

const COLUMNS: Column<AuditEntry>[] = [
  {
    heading: "What",
    cell: ({ action, summary, target, actor }) => (
      <>
        <strong>{ACTIONS.find(({ value }) => value === action)?.label ?? summary}</strong>
        {target !== null && <span className="subline">{target}</span>}
        <span className="subline narrow-only">by {actor}</span>
      </>
    ),
  },
  { heading: "Who", width: 280, wideOnly: true, cell: ({ actor }) => actor },
  { heading: "When", width: 124, alignEnd: true, cell: ({ at }) => <Time value={at} /> },
];

export function AuditLog(): ReactNode {
  const [actor, setActor] = useQueryParam("actor");
  const [action, setAction] = useQueryParam("action");
  const paged = usePaged<AuditEntry>("/audit-log", { actor, action });
  const people = (useResource<List<Teammate>>("/teammates").data?.items ?? []).map(({ email }) => ({
    value: email,
    label: email,
  }));
  const none = (
    <EmptyState icon={ScrollText} title={actor || action ? "Nothing matches" : "Nothing has been logged yet"}>
      Every change that is made in the studio shows here, and so does each export and erasure.
    </EmptyState>
  );

  return (
    <>
      <div className="row wrap">
        <Select label="Who" choices={[{ value: "", label: "Anyone" }, ...people]} value={actor} onChange={setActor} />
        <Select
          label="What"
          choices={[{ value: "", label: "Anything" }, ...ACTIONS]}
          value={action}
          onChange={setAction}
        />
      </div>
      <Card flush>
        <PagedList paged={paged} empty={none}>
          {(entries) => <Table label="Audit log" columns={COLUMNS} rows={entries} keyOf={({ id }) => id} />}
        </PagedList>
      </Card>
    </>
  );
}
