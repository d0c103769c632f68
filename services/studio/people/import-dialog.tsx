import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { post } from "../api/client.js";
import { refresh } from "../api/query-client.js";
import type { ImportResult } from "../api/types.js";
import { FileAudience } from "../audience/file-audience.js";
import { useImportForecast, useUpload } from "../audience/use-upload.js";
import { withoutFlags } from "../audience/wording.js";
import { countOf, formatCount } from "../format/text.js";
import { RejectedRowsNotice } from "../sends/rejected-rows-notice.js";
import { Checkbox } from "../ui/checkbox.js";
import { Dialog } from "../ui/dialog.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Notice } from "../ui/notice.js";
import { Warnings } from "../ui/warnings.js";

export function ImportDialog({ onClose }: { onClose: () => void }): ReactNode {
  const file = useUpload();
  const forecast = useImportForecast(file);
  const [unsubscribed, setUnsubscribed] = useState(false);
  const load = useMutation({
    mutationFn: () => post<ImportResult>("/people/import", { upload: file.ref, unsubscribed }),
    onSuccess: () => void refresh("/people", "/completions"),
  });

  if (load.data) {
    return (
      <Dialog title="Imported" onClose={onClose}>
        <Notice tone="good">
          Added {countOf(load.data.created, "person", "people")} and updated {formatCount(load.data.updated)}.
        </Notice>
        <Warnings warnings={load.data.warnings.map(withoutFlags)} />
        <RejectedRowsNotice rejected={load.data.rejected_rows} />
      </Dialog>
    );
  }
  return (
    <FormDialog
      title="Import people"
      submitLabel="Import"
      disabled={!file.ref || !forecast.current}
      request={load}
      onSubmit={load.mutate}
      onClose={onClose}
    >
      <p className="muted">Rows are matched by id or email. Whoever has unsubscribed stays unsubscribed.</p>
      <Checkbox checked={unsubscribed} onChange={setUnsubscribed}>
        Everyone in this file has unsubscribed
      </Checkbox>
      <FileAudience label="Drop a file, or choose one" file={file} forecast={forecast} />
    </FormDialog>
  );
}
