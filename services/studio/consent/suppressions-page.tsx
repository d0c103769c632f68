import { Plus, ShieldBan } from "lucide-react";
import { type ReactNode, useState } from "react";
import { usePaged } from "../api/use-paged.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { Page } from "../ui/page.js";
import { PagedList } from "../ui/paged-list.js";
import { SearchField } from "../ui/search-field.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { useDebounced } from "../ui/use-debounced.js";
import { useQueryParam } from "../ui/use-query-param.js";
import { LiftDialog } from "./lift-dialog.js";
import { SuppressDialog } from "./suppress-dialog.js";
import type { Suppression } from "./types.js";
import { describeSuppression } from "./wording.js";

function columnsOf(onLift: (suppression: Suppression) => void): Column<Suppression>[] {
  const facts: Column<Suppression>[] = [
    {
      heading: "Address",
      cell: (row) => (
        <>
          <strong>{row.address}</strong>
          <span className="subline narrow-only">{describeSuppression(row)}</span>
        </>
      ),
    },
    { heading: "Cause", wideOnly: true, cell: (row) => <span className="muted">{describeSuppression(row)}</span> },
    { heading: "Since", width: 124, wideOnly: true, cell: ({ created_at }) => <Time value={created_at} /> },
  ];
  if (!may("admin")) return facts;
  return [
    ...facts,
    {
      heading: "Action",
      width: 80,
      alignEnd: true,
      cell: (row) => (
        <Button aria-label={`Lift ${row.address}`} onClick={() => onLift(row)}>
          Lift
        </Button>
      ),
    },
  ];
}

export function SuppressionsPage(): ReactNode {
  const [search, setSearch] = useQueryParam("q");
  const [adding, setAdding] = useState(false);
  const [lifting, setLifting] = useState<Suppression>();
  const q = useDebounced(search.trim());
  const paged = usePaged<Suppression>("/suppressions", { q });

  const add = may("editor") && (
    <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
      Add addresses
    </Button>
  );
  const none = (
    <EmptyState icon={ShieldBan} title={q ? "No such address is suppressed" : "No address is suppressed"}>
      An address lands here when it bounces for good, reports spam or replies STOP, or when you add it.
    </EmptyState>
  );

  return (
    <Page title="Suppressions" description="Addresses that get no message of any kind." actions={add}>
      <div className="row" role="search">
        <SearchField label="Search by email or phone" value={search} onChange={setSearch} />
      </div>
      <Card flush>
        <PagedList paged={paged} empty={none}>
          {(rows) => (
            <Table label="Suppressions" columns={columnsOf(setLifting)} rows={rows} keyOf={({ address }) => address} />
          )}
        </PagedList>
      </Card>
      {adding && <SuppressDialog addresses={[]} onClose={() => setAdding(false)} />}
      {lifting && <LiftDialog suppression={lifting} onClose={() => setLifting(undefined)} />}
    </Page>
  );
}
