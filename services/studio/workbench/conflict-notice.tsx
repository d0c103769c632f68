import { type ReactNode, useState } from "react";
import type { Template } from "../api/types.js";
import { Button } from "../ui/button.js";
import { Dialog } from "../ui/dialog.js";
import { Notice } from "../ui/notice.js";
import { FileDiff } from "./file-diff.js";
import type { Draft } from "./use-draft.js";

export function ConflictNotice({ template, draft }: { template: Template; draft: Draft }): ReactNode {
  const [comparing, setComparing] = useState(false);
  if (draft.conflicts.length === 0) return null;

  const actions = (
    <>
      <Button onClick={() => setComparing(true)}>Compare</Button>
      <Button onClick={() => draft.resolve("theirs")}>Take theirs</Button>
      <Button onClick={() => draft.resolve("mine")}>Keep mine</Button>
    </>
  );
  return (
    <div className="workbench-notice" role="alert">
      <Notice tone="warn" actions={actions}>
        <strong>{draft.conflicts.join(", ")}</strong> changed {template.local ? "on disk" : "elsewhere"} while you were
        editing. Nothing has been overwritten.
      </Notice>
      {comparing && (
        <Dialog wide title="From theirs to yours" onClose={() => setComparing(false)}>
          {draft.conflicts.map((path) => (
            <FileDiff key={path} path={path} before={template.files[path]} after={draft.files[path]} />
          ))}
        </Dialog>
      )}
    </div>
  );
}
