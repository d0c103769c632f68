import { FileSpreadsheet, LoaderCircle, X } from "lucide-react";
import type { ReactNode } from "react";
import { countOf, formatBytes } from "../format/text.js";
import { RejectedRowsNotice } from "../sends/rejected-rows-notice.js";
import { CommittedInput } from "../ui/committed-input.js";
import { DropZone } from "../ui/drop-zone.js";
import { IconButton } from "../ui/icon-button.js";
import { Notice } from "../ui/notice.js";
import { Warnings } from "../ui/warnings.js";
import { ColumnMap } from "./column-map.js";
import { ReadingOptions } from "./reading-options.js";
import type { UploadedFile } from "./use-upload.js";
import { withoutFlags } from "./wording.js";

const EMAIL_COLUMN = "Column of email addresses";

function summaryOf({ upload, busy, error }: UploadedFile): string {
  if (busy) return "Reading…";
  if (error || !upload) return "Could not be read";
  return `${countOf(upload.recipients, "person", "people")} · ${formatBytes(upload.bytes)}`;
}

export function FileAudience({ label, file }: { label: string; file: UploadedFile }): ReactNode {
  const { name, upload, options, error } = file;
  if (name === undefined) return <DropZone label={label} onFile={file.choose} />;

  const warnings = upload?.warnings.map(withoutFlags) ?? [];
  const needsHelp = !upload && (error !== null || Object.keys(options).length > 0);
  return (
    <>
      <div className="row">
        <span className="avatar">{file.busy ? <LoaderCircle className="spinner" /> : <FileSpreadsheet />}</span>
        <span className="lines">
          <strong className="truncate">{name}</strong>
          <span className="muted small" role="status">
            {summaryOf(file)}
          </span>
        </span>
        <IconButton icon={X} label="Remove the file" onClick={file.clear} />
      </div>
      {upload && <ColumnMap upload={upload} file={file} />}
      {error && <Notice tone="bad">{withoutFlags(error.message)}</Notice>}
      <Warnings warnings={warnings} />
      {needsHelp && (
        <div className="field">
          <span>{EMAIL_COLUMN}</span>
          <CommittedInput
            label={EMAIL_COLUMN}
            placeholder="Its heading"
            value={Object.keys(options.map ?? {})[0] ?? ""}
            onCommit={(heading) => file.reread({ ...options, map: heading ? { [heading]: "email" } : undefined })}
          />
        </div>
      )}
      {(upload ?? needsHelp) && (
        <ReadingOptions options={options} needed={error !== null || warnings.length > 0} onChange={file.reread} />
      )}
      {upload && <RejectedRowsNotice rejected={upload.rejected_rows} />}
    </>
  );
}
