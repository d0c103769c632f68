import { Archive, ChevronRight, History, Send, Undo2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import { withParams } from "../api/client.js";
import type { Channel, Template } from "../api/types.js";
import { useSafeSave } from "../changes/use-safe-save.js";
import { may } from "../team/roles.js";
import { KindBadge } from "../templates/kind-badge.js";
import { Badge } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { FormDialog } from "../ui/form-dialog.js";
import { IconButton } from "../ui/icon-button.js";
import { LinkButton } from "../ui/link-button.js";
import { toast } from "../ui/toast-store.js";
import { useQueryParam } from "../ui/use-query-param.js";
import { MODIFIER_KEY, useShortcut } from "../ui/use-shortcut.js";
import { ArchiveDialog } from "./archive-dialog.js";
import { TestSend } from "./test-send.js";
import type { Draft } from "./use-draft.js";
import type { PreviewData } from "./use-review.js";
import { VersionsDialog } from "./versions-dialog.js";

interface Props {
  template: Template;
  draft: Draft;
  channel: Channel | undefined;
  data: PreviewData;
}

export function WorkbenchHeader({ template, draft, channel, data }: Props): ReactNode {
  const { name } = template;
  const [linked, setLinked] = useQueryParam("version");
  const [dialog, setDialog] = useState<"versions" | "discard" | "archive" | undefined>(linked ? "versions" : undefined);
  function close(): void {
    setDialog(undefined);
    if (linked) setLinked("");
  }

  const mayEdit = may("editor");
  const saving = draft.save.isPending;

  const safe = useSafeSave(template, draft, ({ version, local }) =>
    toast(`Saved as version ${version}${local ? `, in templates/${name}` : ""}`),
  );

  function save(): void {
    if (draft.dirty && !saving && mayEdit) safe.save();
  }
  useShortcut("s", save);

  function discard(): void {
    draft.discard();
    close();
  }

  return (
    <header className="workbench-header">
      <div className="row">
        <Link to="/templates" className="back-link">
          Templates
          <ChevronRight />
        </Link>
        <h1 className="truncate" title={name}>
          {template.title || name}
        </h1>
        {draft.dirty ? <Badge tone="warn">Unsaved</Badge> : <KindBadge kind={template.kind} />}
      </div>
      <div className="row wrap">
        {draft.dirty ? (
          <IconButton icon={Undo2} label="Discard changes" disabled={saving} onClick={() => setDialog("discard")} />
        ) : (
          mayEdit && <IconButton icon={Archive} label="Archive this template" onClick={() => setDialog("archive")} />
        )}
        <Button variant="quiet" icon={History} onClick={() => setDialog("versions")}>
          Versions
        </Button>
        {channel && mayEdit && (
          <TestSend preview={{ ...data, template: { name, files: draft.files } }} channel={channel} />
        )}
        {!mayEdit ? (
          <Badge tone="neutral">Viewers can try edits, and not save them</Badge>
        ) : draft.dirty || saving ? (
          <Button variant="primary" title={`${MODIFIER_KEY} S`} busy={saving} onClick={save}>
            Save changes
          </Button>
        ) : (
          <LinkButton variant="primary" icon={Send} to={withParams("/sends/new", { template: name })}>
            New send
          </LinkButton>
        )}
      </div>
      {dialog === "versions" && <VersionsDialog name={name} draft={draft} onClose={close} />}
      {safe.dialog}
      {dialog === "archive" && <ArchiveDialog template={template} onClose={close} />}
      {dialog === "discard" && (
        <FormDialog title="Discard your changes?" submitLabel="Discard" danger onSubmit={discard} onClose={close}>
          <p>{name} goes back to how it was last saved.</p>
        </FormDialog>
      )}
    </header>
  );
}
