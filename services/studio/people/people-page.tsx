import { ListFilter, Upload, Users } from "lucide-react";
import { type ReactNode, useState } from "react";
import { path } from "../api/client.js";
import type { Person } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { type Conditions, EVERYONE, filterOf, readConditions } from "../audience/conditions.js";
import { countOf, formatValue } from "../format/text.js";
import { useMatches } from "../segments/use-matches.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { NoMatches } from "../ui/no-matches.js";
import { Page } from "../ui/page.js";
import { PagedList } from "../ui/paged-list.js";
import { SearchField } from "../ui/search-field.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { useDebounced } from "../ui/use-debounced.js";
import { useQueryParam } from "../ui/use-query-param.js";
import { ImportDialog } from "./import-dialog.js";
import { nameOf } from "./name.js";
import { PeopleFilter } from "./people-filter.js";

const COLUMNS: Column<Person>[] = [
  {
    heading: "Name",
    cell: (person) => (
      <>
        {nameOf(person)}
        {nameOf(person) !== person.email && <span className="subline narrow-only">{person.email}</span>}
      </>
    ),
  },
  { heading: "Email", wideOnly: true, cell: ({ email }) => email },
  { heading: "Phone", width: 150, wideOnly: true, cell: ({ attributes }) => formatValue(attributes.phone) },
  { heading: "Id", width: 130, wideOnly: true, cell: ({ id }) => <code className="muted">{id}</code> },
  {
    heading: "Updated",
    width: 124,
    alignEnd: true,
    wideOnly: true,
    cell: (person) => <Time value={person.updated_at} />,
  },
];

export function PeoplePage(): ReactNode {
  const [search, setSearch] = useQueryParam("q");
  const [importing, setImporting] = useState(false);
  const q = useDebounced(search.trim());
  const [who, setWho] = useQueryParam("who");
  const [conditions, setConditions] = useState(readConditions(who) ?? EVERYONE);
  const isFiltered = conditions.list.length > 0;
  const filter = filterOf(conditions);
  const matches = useMatches(filter, String(importing));
  const asked = useDebounced(isFiltered && filter ? JSON.stringify(filter) : "");
  const paged = usePaged<Person>("/people", { q, filter: asked });

  function filterBy(next: Conditions): void {
    setConditions(next);
    setWho(next.list.length > 0 ? JSON.stringify(next) : "");
  }

  const add = may("editor") && (
    <Button variant="primary" icon={Upload} onClick={() => setImporting(true)}>
      Import people
    </Button>
  );
  const none = (
    <EmptyState icon={Users} title="No people yet" action={add}>
      Import a file, or identify people from your application. A send can also go straight to a file.
    </EmptyState>
  );

  return (
    <Page title="People" description="Stored profiles, with their devices and consent." actions={add}>
      <div className="row wrap" role="search">
        <SearchField label="Search by name, email, phone or id" value={search} onChange={setSearch} />
        {!isFiltered && (
          <Button
            icon={ListFilter}
            onClick={() => filterBy({ match: "and", list: [{ id: 1, field: "", test: "eq", value: "" }] })}
          >
            Filter
          </Button>
        )}
        {!isFiltered && matches?.current && (
          <span className="muted">{countOf(matches.data?.count ?? 0, "person", "people")} in all</span>
        )}
      </div>
      {isFiltered && <PeopleFilter conditions={conditions} matches={matches} onChange={filterBy} />}
      <Card flush>
        <PagedList paged={paged} empty={q || asked ? <NoMatches /> : none}>
          {(people) => (
            <Table
              label="People"
              columns={COLUMNS}
              rows={people}
              keyOf={(person) => person.dearly_id}
              linkOf={(person) => path`/people/${person.dearly_id}`}
            />
          )}
        </PagedList>
      </Card>
      {importing && <ImportDialog onClose={() => setImporting(false)} />}
    </Page>
  );
}
