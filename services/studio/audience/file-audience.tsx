import { FileSpreadsheet, X } from "lucide-react";
import type { ReactNode } from "react";
import { countOf, formatBytes } from "../format/text.js";
import { RejectedRowsNotice } from "../sends/rejected-rows-notice.js";
import { DropZone } from "../ui/drop-zone.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { IconButton } from "../ui/icon-button.js";
import { Skeleton } from "../ui/skeleton.js";
import { Warnings } from "../ui/warnings.js";
import { ColumnMap } from "./column-map.js";
import { ReadingOptions } from "./reading-options.js";
import type { UploadedFile } from "./use-upload.js";

export function FileAudience({ label, file }: { label: string; file: UploadedFile }): ReactNode {
  const { upload } = file;
  if (!upload) {
    return (
      <>
        {file.busy ? <Skeleton /> : <DropZone label={label} onFile={file.choose} />}
        <ErrorNotice error={file.error} />
        {file.error && <ReadingOptions options={file.options} onChange={file.reread} />}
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
      <ReadingOptions options={file.options} onChange={file.reread} />
      <ErrorNotice error={file.error} />
      <Warnings warnings={upload.warnings} />
      <RejectedRowsNotice rejected={upload.rejected_rows} />
    </>
  );
}
