import { SearchX, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Collection } from "../../api/schemas/collections.js";
import { path } from "../api/client.js";
import type { Attributes } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { useResource } from "../api/use-resource.js";
import { countOf, formatValue } from "../format/text.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { Page } from "../ui/page.js";
import { PagedList } from "../ui/paged-list.js";
import { SearchField } from "../ui/search-field.js";
import { type Column, Table } from "../ui/table.js";
import { useDebounced } from "../ui/use-debounced.js";
import { useQueryParam } from "../ui/use-query-param.js";
import { Warnings } from "../ui/warnings.js";
import { UploadDialog } from "./upload-dialog.js";

const SHOWN_COLUMNS = { wide: 7, narrow: 2 };

export function CollectionPage({ name }: { name: string }): ReactNode {
  const query = useResource<Collection>(path`/collections/${name}`);
  const [uploading, setUploading] = useState(false);
  const replace = may("editor") && (
    <Button icon={Upload} disabled={!query.data} onClick={() => setUploading(true)}>
      Replace its rows
    </Button>
  );
  const description = query.data && `${countOf(query.data.row_count, "row")}, read as collections.${name}`;

  return (
    <Page title={name} description={description} back={{ to: "/collections", label: "Collections" }} actions={replace}>
      <Loaded query={query}>{(collection) => <Rows collection={collection} />}</Loaded>
      {uploading && <UploadDialog replacing={name} onClose={() => setUploading(false)} />}
    </Page>
  );
}

function Rows({ collection: { name, columns, error, warnings } }: { collection: Collection }): ReactNode {
  const [search, setSearch] = useQueryParam("q");
  const paged = usePaged<Attributes>(path`/collections/${name}/rows`, { q: useDebounced(search.trim()) });
  const shown = columns.slice(0, SHOWN_COLUMNS.wide).map((heading, place): Column<Attributes> => ({
    heading,
    wideOnly: place >= SHOWN_COLUMNS.narrow,
    cell: (row) => (row[heading] == null ? "" : formatValue(row[heading])),
  }));
  const unshown = columns.slice(SHOWN_COLUMNS.wide);

  return (
    <>
      {error && <Notice tone="bad">{error} Until then, any rows below stay in use.</Notice>}
      <Warnings warnings={warnings} />
      <div className="row" role="search">
        <SearchField label="Search the rows" value={search} onChange={setSearch} />
      </div>
      <Card flush>
        <PagedList
          paged={paged}
          empty={
            <EmptyState icon={SearchX} title="There are no such rows">
              {search ? "Try other words." : "Give it some with a file, or over the API."}
            </EmptyState>
          }
        >
          {(rows) => <Table label="Rows" columns={shown} rows={rows} keyOf={(row) => rows.indexOf(row)} />}
        </PagedList>
      </Card>
      {unshown.length > 0 && <p className="muted small">It also has the columns {unshown.join(", ")}.</p>}
    </>
  );
}
