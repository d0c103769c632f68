import type { FastifyRequest } from "fastify";
import { type AudienceFile, openAudienceFile } from "../../../shared/audience/file.js";
import { noRejectedRows, noteRejected } from "../../../shared/pipeline/people/audience.js";
import { isUploadOf, noteNames, openUpload, type StoredUpload } from "../../../shared/pipeline/people/uploads.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { mayReadPeople } from "../http/refusals.js";
import type { Upload, UploadRef } from "../schemas/audiences.js";

const SHOWN_ROWS = 10;

/** To a key that may not read people, only its own uploads exist. */
export async function mayUseUpload(dearly: Dearly, request: FastifyRequest, id: string): Promise<boolean> {
  return mayReadPeople(request) || isUploadOf(dearly, id, request.caller?.id);
}

/** Opens an uploaded file for as long as `use` takes. */
export async function withUpload<Result>(
  dearly: Dearly,
  { id, default_country, date_order, ...options }: UploadRef,
  use: (file: AudienceFile, upload: StoredUpload) => Promise<Result>,
): Promise<Result> {
  const { project } = dearly;
  const { upload, content } = await openUpload(dearly, id);
  const file = await openAudienceFile(content, {
    ...options,
    label: upload.filename,
    defaultCountry: default_country ?? project.defaultCountry,
    dateOrder: date_order ?? project.dateOrder,
  });
  try {
    return await use(file, upload);
  } finally {
    await file.close();
  }
}

/** Reads an upload through, to show how it is understood. The first reading also notes whom it names. */
export function describeUpload(dearly: Dearly, ref: UploadRef, { isNew = false } = {}): Promise<Upload> {
  return withUpload(dearly, ref, async (file, { expiresAt, ...upload }) => {
    const rows: Upload["rows"] = [];
    const rejected = noRejectedRows();
    let recipients = 0;
    for await (const entries of file.read()) {
      if (isNew) await noteNames(dearly, upload.id, entries);
      for (const entry of entries) {
        if (entry.kind !== "recipient") noteRejected(rejected, entry);
        else if (recipients++ < SHOWN_ROWS) rows.push(entry);
      }
    }
    return {
      ...upload,
      expires_at: expiresAt.toISOString(),
      columns: Object.entries(file.columns).map(([heading, key]) => ({ heading, key })),
      rows,
      recipients,
      rejected_rows: rejected,
      warnings: [...file.warnings],
    };
  });
}
