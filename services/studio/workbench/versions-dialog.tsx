import { History } from "lucide-react";
import type { ReactNode } from "react";
import { path } from "../api/client.js";
import type { List, Version } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { changesBetween, type Files, isOwnFile } from "../templates/files.js";
import { Dialog } from "../ui/dialog.js";
import { EmptyState } from "../ui/empty-state.js";
import { Loaded } from "../ui/loaded.js";
import { toast } from "../ui/toast-store.js";
import type { Draft } from "./use-draft.js";
import { VersionComparison } from "./version-comparison.js";

export function VersionsDialog({
  name,
  draft,
  onClose,
}: {
  name: string;
  draft: Draft;
  onClose: () => void;
}): ReactNode {
  // A list from an earlier visit would choose the wrong version to restore.
  const versions = useResource<List<Version>>(path`/templates/${name}/versions`, { gcTime: 0 });

  function restore(version: number, files: Files): void {
    // A shared file that came later may be in use by other templates, so it stays.
    const changes = Object.entries(changesBetween(draft.files, files));
    draft.change(Object.fromEntries(changes.filter(([file, text]) => text !== undefined || isOwnFile(name, file))));
    toast(`Version ${version} is in the editor. Save to keep it.`, { tone: "accent" });
    onClose();
  }

  return (
    <Dialog wide title="Versions" onClose={onClose}>
      <Loaded query={versions}>
        {({ items }) =>
          items.length > 0 ? (
            <VersionComparison name={name} versions={items} current={draft.files} onRestore={restore} />
          ) : (
            <EmptyState icon={History} title="No versions yet">
              One is kept each time this template is saved or sent.
            </EmptyState>
          )
        }
      </Loaded>
    </Dialog>
  );
}
