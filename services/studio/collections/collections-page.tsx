import { Library, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Collection } from "../../api/schemas/collections.js";
import type { List } from "../api/types.js";
import { path } from "../api/client.js";
import { useResource } from "../api/use-resource.js";
import { formatCount } from "../format/text.js";
import { may } from "../team/roles.js";
import { Badge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { UploadDialog } from "./upload-dialog.js";

const COLUMNS: Column<Collection>[] = [
  {
    heading: "Name",
    cell: ({ name, error }) => (
      <>
        <strong>{name}</strong> {error && <Badge tone="bad">File refused</Badge>}
      </>
    ),
  },
  { heading: "Columns", wideOnly: true, cell: ({ columns }) => <span className="muted">{columns.join(", ")}</span> },
  { heading: "Rows", width: 100, alignEnd: true, cell: ({ row_count }) => formatCount(row_count) },
  {
    heading: "Stored",
    width: 124,
    alignEnd: true,
    wideOnly: true,
    cell: ({ updated_at }) => (updated_at ? <Time value={updated_at} /> : <span className="muted">In its file</span>),
  },
];

export function CollectionsPage(): ReactNode {
  const query = useResource<List<Collection>>("/collections");
  const [uploading, setUploading] = useState(false);
  const upload = may("editor") && (
    <Button variant="primary" icon={Upload} onClick={() => setUploading(true)}>
      Add a collection
    </Button>
  );

  return (
    <Page title="Collections" description="Lists that templates can look things up in." actions={upload}>
      <Card flush>
        <Loaded query={query}>
          {({ items }) =>
            items.length > 0 ? (
              <Table
                label="Collections"
                columns={COLUMNS}
                rows={items}
                keyOf={({ name }) => name}
                linkOf={({ name }) => path`/collections/${name}`}
              />
            ) : (
              <EmptyState icon={Library} title="There are no collections">
                Add a catalog, a list of stores or any other table, and read it as collections.name in a template.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
      {uploading && <UploadDialog taken={query.data?.items} onClose={() => setUploading(false)} />}
    </Page>
  );
}
