import { FileSpreadsheet, LoaderCircle, X } from "lucide-react";
import type { ReactNode } from "react";
import type { ImportResult } from "../api/types.js";
import type { Answer } from "../api/use-answer.js";
import { countOf, formatBytes, formatCount } from "../format/text.js";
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

interface Props {
  label: string;
  file: UploadedFile;
  /** What importing it would store. An import refuses rows that a send takes, so this replaces the file's own counts. */
  forecast?: Answer<ImportResult>;
}

function summaryOfImport({ data, current, error }: Answer<ImportResult>): string {
  if (error) return "Cannot be imported";
  if (!current || !data) return "Checking against stored people…";
  const { created, updated } = data;
  return `${countOf(created + updated, "person", "people")}: ${formatCount(created)} new, ${formatCount(updated)} to update`;
}

function summaryOf({ file: { upload, busy, error }, forecast }: Pick<Props, "file" | "forecast">): string {
  if (busy) return "Reading…";
  if (error || !upload) return "Could not be read";
  if (forecast) return summaryOfImport(forecast);
  return `${countOf(upload.recipients, "person", "people")} · ${formatBytes(upload.bytes)}`;
}

export function FileAudience({ label, file, forecast }: Props): ReactNode {
  const { name, upload, options } = file;
  if (name === undefined) return <DropZone label={label} onFile={file.choose} />;

  const error = file.error ?? forecast?.error ?? null;
  const counted = forecast ? (forecast.current ? forecast.data : undefined) : upload;
  const warnings = (counted ?? upload)?.warnings.map(withoutFlags) ?? [];
  const needsHelp = !upload && (error !== null || Object.keys(options).length > 0);
  return (
    <>
      <div className="row">
        <span className="avatar">{file.busy ? <LoaderCircle className="spinner" /> : <FileSpreadsheet />}</span>
        <span className="lines">
          <strong className="truncate">{name}</strong>
          <span className="muted small" role="status">
            {summaryOf({ file, forecast })}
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
      {counted && <RejectedRowsNotice rejected={counted.rejected_rows} />}
    </>
  );
}
