import { useMutation } from "@tanstack/react-query";
import { RotateCw } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { path, post } from "../api/client.js";
import { refresh } from "../api/query-client.js";
import type { CampaignCause, CampaignRetryRequest, List } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { countOf, formatCount, humanize } from "../format/text.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { Checkbox } from "../ui/checkbox.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Select } from "../ui/select.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { toast } from "../ui/toast-store.js";

const labelOf = ({ reason, path }: CampaignCause): string => `${humanize(reason)}${path === null ? "" : ` at ${path}`}`;

const COLUMNS: Column<CampaignCause>[] = [
  { heading: "Cause", cell: labelOf },
  { heading: "Template", wideOnly: true, cell: ({ template }) => template },
  { heading: "Deliveries", width: 110, alignEnd: true, cell: ({ count }) => formatCount(count) },
  { heading: "Last", width: 124, alignEnd: true, wideOnly: true, cell: ({ last_at }) => <Time value={last_at} /> },
];

const AGES = [
  { value: "", label: "At any time" },
  { value: "1h", label: "In the last hour" },
  { value: "24h", label: "In the last day" },
  { value: "7d", label: "In the last week" },
];

export function FailedDeliveries({ campaign, failed }: { campaign: string; failed: number }): ReactNode {
  const [retrying, setRetrying] = useState(false);
  // The list reads every failure, so it is fetched again only when their number changes.
  const { data, refetch } = useResource<List<CampaignCause>>(path`/campaigns/${campaign}/causes`);
  useEffect(() => void refetch({ cancelRefetch: false }), [failed, refetch]);
  if (!data?.items.length) return null;

  const action = may("editor") && (
    <Button icon={RotateCw} onClick={() => setRetrying(true)}>
      Retry deliveries
    </Button>
  );
  return (
    <Card flush title="Failed deliveries" actions={action}>
      <Table
        label="Failed deliveries"
        columns={COLUMNS}
        rows={data.items}
        keyOf={(cause) => `${cause.template} ${labelOf(cause)}`}
        linkOf={({ template }) => path`/templates/${template}`}
      />
      {retrying && <RetryDialog campaign={campaign} causes={data.items} onClose={() => setRetrying(false)} />}
    </Card>
  );
}

interface DialogProps {
  campaign: string;
  causes: readonly CampaignCause[];
  onClose: () => void;
}

function RetryDialog({ campaign, causes, onClose }: DialogProps): ReactNode {
  const [cause, setCause] = useState("");
  const [since, setSince] = useState("");
  const [latest, setLatest] = useState(false);
  const route = path`/campaigns/${campaign}`;
  const labels = new Map(causes.map((one) => [one.path ?? one.reason, labelOf(one)]));
  const choices = [{ value: "", label: "Any" }, ...[...labels].map(([value, label]) => ({ value, label }))];

  const retry = useMutation({
    mutationFn: () => {
      const body: CampaignRetryRequest = { cause: cause || undefined, since: since || undefined, latest };
      return post<{ retried: number }>(`${route}/deliveries/retry`, body);
    },
    onSuccess: async ({ retried }) => {
      toast(`${countOf(retried, "delivery is", "deliveries are")} queued again`);
      onClose();
      await refresh(route, "/sends");
    },
  });

  return (
    <FormDialog title="Retry deliveries" submitLabel="Retry" request={retry} onSubmit={retry.mutate} onClose={onClose}>
      <p className="muted">Profiles are read afresh. Whatever was sent is not sent again.</p>
      <Select labelled label="Cause" choices={choices} value={cause} onChange={setCause} />
      <Select labelled label="Failed" choices={AGES} value={since} onChange={setSince} />
      <Checkbox checked={latest} onChange={setLatest}>
        Use the template as it is now
      </Checkbox>
    </FormDialog>
  );
}
