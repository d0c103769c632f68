import { FileSpreadsheet, X } from "lucide-react";
import type { ReactNode } from "react";
import { countOf, formatBytes } from "../format/text.js";
import { RejectedRowsNotice } from "../sends/rejected-rows-notice.js";
import { CommittedInput } from "../ui/committed-input.js";
import { DropZone } from "../ui/drop-zone.js";
import { IconButton } from "../ui/icon-button.js";
import { Notice } from "../ui/notice.js";
import { Skeleton } from "../ui/skeleton.js";
import { Warnings } from "../ui/warnings.js";
import { ColumnMap } from "./column-map.js";
import { ReadingOptions } from "./reading-options.js";
import type { UploadedFile } from "./use-upload.js";
import { withoutFlags } from "./wording.js";

const EMAIL_COLUMN = "Column of email addresses";

export function FileAudience({ label, file }: { label: string; file: UploadedFile }): ReactNode {
  const { upload } = file;
  const trouble = (
    <>
      {file.error && <Notice tone="bad">{withoutFlags(file.error.message)}</Notice>}
      <Warnings warnings={upload?.warnings.map(withoutFlags) ?? []} />
    </>
  );
  const open = file.error !== null || Boolean(upload?.warnings.length);
  const options = <ReadingOptions options={file.options} open={open} onChange={file.reread} />;

  if (!upload) {
    return (
      <>
        {file.busy ? <Skeleton /> : <DropZone label={label} onFile={file.choose} />}
        {trouble}
        {file.error && (
          <>
            <div className="field">
              <span>{EMAIL_COLUMN}</span>
              <CommittedInput
                label={EMAIL_COLUMN}
                placeholder="Its heading"
                value={Object.keys(file.options.map ?? {})[0] ?? ""}
                onCommit={(heading) =>
                  file.reread({ ...file.options, map: heading ? { [heading]: "email" } : undefined })
                }
              />
            </div>
            {options}
          </>
        )}
      </>
    );
  }
  return (
    <>
      <div className="row">
        <span className="avatar">
          <FileSpreadsheet />
        </span>
        <span className="lines">
          <strong className="truncate">{upload.filename}</strong>
          <span className="muted small">
            {countOf(upload.recipients, "person", "people")} · {formatBytes(upload.bytes)}
          </span>
        </span>
        <IconButton icon={X} label="Remove the file" disabled={file.busy} onClick={file.clear} />
      </div>
      <ColumnMap upload={upload} options={file.options} onChange={file.reread} />
      {trouble}
      {options}
      <RejectedRowsNotice rejected={upload.rejected_rows} />
    </>
  );
}
