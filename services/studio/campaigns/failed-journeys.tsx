import { useMutation } from "@tanstack/react-query";
import { RotateCw } from "lucide-react";
import type { ReactNode } from "react";
import { path, post } from "../api/client.js";
import { refresh } from "../api/query-client.js";
import type { Journey } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { countOf } from "../format/text.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { NoMatches } from "../ui/no-matches.js";
import { PagedList } from "../ui/paged-list.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { toast, toastError } from "../ui/toast-store.js";

const PAGE_SIZE = 10;
const COLUMNS: Column<Journey>[] = [
  { heading: "Cause", cell: ({ problems }) => problems[0]?.message },
  { heading: "Step", width: 90, cell: ({ step }) => step || "Condition" },
  {
    heading: "Began",
    width: 124,
    alignEnd: true,
    wideOnly: true,
    cell: ({ created_at }) => <Time value={created_at} />,
  },
];

export function FailedJourneys({ campaign }: { campaign: string }): ReactNode {
  const route = path`/campaigns/${campaign}`;
  const paged = usePaged<Journey>(`${route}/journeys`, { state: "failed" }, PAGE_SIZE);
  const retry = useMutation({
    mutationFn: () => post<{ journeys: number }>(`${route}/retry`, {}),
    onSuccess: ({ journeys }) => toast(`${countOf(journeys, "journey")} will go on from the step that failed`),
    onError: toastError,
    onSettled: () => refresh(route),
  });
  const action = may("editor") && (
    <Button icon={RotateCw} busy={retry.isPending} onClick={() => retry.mutate()}>
      Retry journeys
    </Button>
  );

  return (
    <Card flush title="Failed journeys" actions={action}>
      <PagedList paged={paged} empty={<NoMatches />}>
        {(journeys) => (
          <Table
            label="Failed journeys"
            columns={COLUMNS}
            rows={journeys}
            keyOf={({ id }) => id}
            linkOf={({ person }) => (person ? path`/people/${person}` : route)}
          />
        )}
      </PagedList>
    </Card>
  );
}
