import { FileText, Plus } from "lucide-react";
import { lazy, type ReactNode, Suspense, useState } from "react";
import { path } from "../api/client.js";
import { useTemplates } from "../api/resources.js";
import type { TemplateSummary } from "../api/types.js";
import { ChannelList } from "../messages/channel-list.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { type Column, Table } from "../ui/table.js";
import { Time } from "../ui/time.js";
import { KindBadge } from "./kind-badge.js";

// It brings in a YAML writer.
const NewTemplateDialog = lazy(async () => ({ default: (await import("./new-template-dialog.js")).NewTemplateDialog }));

const COLUMNS: Column<TemplateSummary>[] = [
  { heading: "Name", cell: ({ name, title }) => title || name },
  { heading: "Channels", wideOnly: true, cell: ({ channels }) => <ChannelList named channels={channels} /> },
  { heading: "Kind", width: 130, cell: ({ kind }) => <KindBadge kind={kind} /> },
  {
    heading: "Last version",
    width: 170,
    alignEnd: true,
    wideOnly: true,
    cell: ({ version, updated_at }) => (
      <span className="muted">
        {updated_at ? (
          <>
            v{version} · <Time value={updated_at} />
          </>
        ) : (
          "None yet"
        )}
      </span>
    ),
  },
];

export function TemplatesPage(): ReactNode {
  const templates = useTemplates();
  const [creating, setCreating] = useState(false);
  const create = may("editor") && (
    <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
      New template
    </Button>
  );

  return (
    <Page title="Templates" description="One message, written for each channel and language." actions={create}>
      <Card flush>
        <Loaded query={templates}>
          {({ items }) =>
            items.length > 0 ? (
              <Table
                label="Templates"
                columns={COLUMNS}
                rows={items}
                keyOf={({ name }) => name}
                linkOf={({ name }) => path`/templates/${name}`}
              />
            ) : (
              <EmptyState icon={FileText} title="No templates yet" action={create}>
                Write a message once, and see it with real data as you type.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
      <Suspense>{creating && <NewTemplateDialog onClose={() => setCreating(false)} />}</Suspense>
    </Page>
  );
}
