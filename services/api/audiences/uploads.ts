import { randomUUID } from "node:crypto";
import type { FastifyRequest } from "fastify";
import { type AudienceFile, openAudienceFile } from "../../../shared/audience/file.js";
import type { AudienceEntry } from "../../../shared/audience/types.js";
import { DAY } from "../../../shared/core/duration.js";
import { DearlyError } from "../../../shared/core/errors.js";
import { noRejectedRows, noteRejected } from "../../../shared/pipeline/people/audience.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import {
  findUpload,
  insertUpload,
  insertUploadNames,
  insertUploadPart,
  isUploadOf,
  noSuchUpload,
  setUploadSize,
  type StoredUpload,
  uploadContent,
} from "../../../shared/store/people/uploads.js";
import { mayReadPeople } from "../http/refusals.js";
import type { Upload, UploadRef } from "../schemas/audiences.js";

const KEPT_MS = DAY;
const PART_BYTES = 1024 * 1024;
const SHOWN_ROWS = 10;

/** Makes room for a file. No one knows its id until it is whole, so it needs no transaction while it arrives. */
export async function beginUpload({ db }: Dearly, { caller }: FastifyRequest, filename: string): Promise<string> {
  const id = randomUUID();
  await insertUpload(db, { id, filename, bytes: 0, expiresAt: new Date(Date.now() + KEPT_MS) }, caller?.id);
  return id;
}

/** To a key that may not read people, only its own uploads exist. */
export async function mayUseUpload({ db }: Dearly, request: FastifyRequest, id: string): Promise<boolean> {
  return mayReadPeople(request) || isUploadOf(db, id, request.caller?.id);
}

export async function receiveUpload(dearly: Dearly, id: string, content: AsyncIterable<Buffer>): Promise<void> {
  const pending: Buffer[] = [];
  let [bytes, stored, position] = [0, 0, 0];
  async function storePart(): Promise<void> {
    await insertUploadPart(dearly.db, id, position++, Buffer.concat(pending.splice(0)));
    stored = bytes;
  }

  for await (const chunk of content) {
    limitUpload(dearly, (bytes += chunk.length));
    pending.push(chunk);
    if (bytes - stored >= PART_BYTES) await storePart();
  }
  await storePart();
  await setUploadSize(dearly.db, id, bytes);
}

export function limitUpload({ project }: Dearly, bytes: number): void {
  const limit = project.api.limits.uploadBytes;
  if (bytes <= limit) return;
  const fix = "Split it, raise api.limits.upload_bytes, or use the command line.";
  throw new DearlyError("too_large", `The file is over the limit of ${limit} bytes. ${fix}`);
}

/** Opens an uploaded file for as long as `use` takes. */
export async function withUpload<Result>(
  { db, project }: Dearly,
  { id, default_country, date_order, ...options }: UploadRef,
  use: (file: AudienceFile, upload: StoredUpload) => Promise<Result>,
): Promise<Result> {
  const upload = await findUpload(db, id);
  if (!upload) throw noSuchUpload(id);
  const file = await openAudienceFile(uploadContent(db, upload), {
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
      if (isNew) await insertUploadNames(dearly.db, upload.id, entries.flatMap(namesIn));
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

/** Any cell with an `@` counts, since a later reading may take the addresses from another column. */
function namesIn(entry: AudienceEntry): string[] {
  if (entry.kind !== "recipient") return [];
  return Object.entries(entry.attributes).flatMap(([key, value]) =>
    typeof value === "string" && (key === "id" || key === "phone" || value.includes("@")) ? value : [],
  );
}
