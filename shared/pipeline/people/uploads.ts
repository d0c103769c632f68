import { randomUUID } from "node:crypto";
import type { AudienceEntry } from "../../audience/types.js";
import { DAY } from "../../core/duration.js";
import { DearlyError } from "../../core/errors.js";
import * as store from "../../store/people/uploads.js";
import { onDatabase } from "../runtime/on-database.js";
import type { Dearly } from "../runtime/open.js";

export { noSuchUpload, type StoredUpload } from "../../store/people/uploads.js";

const KEPT_MS = DAY;
const PART_BYTES = 1024 * 1024;

export const isUploadOf = onDatabase(store.isUploadOf);
export const deleteUpload = onDatabase(store.deleteUpload);

/** Makes room for a file. No one knows its id until it is whole, so it needs no transaction while it arrives. */
export async function beginUpload({ db }: Dearly, owner: string | undefined, filename: string): Promise<string> {
  const id = randomUUID();
  await store.insertUpload(db, { id, filename, bytes: 0, expiresAt: new Date(Date.now() + KEPT_MS) }, owner);
  return id;
}

export async function receiveUpload(dearly: Dearly, id: string, content: AsyncIterable<Buffer>): Promise<void> {
  const pending: Buffer[] = [];
  let [bytes, stored, position] = [0, 0, 0];
  async function storePart(): Promise<void> {
    await store.insertUploadPart(dearly.db, id, position++, Buffer.concat(pending.splice(0)));
    stored = bytes;
  }

  for await (const chunk of content) {
    limitUpload(dearly, (bytes += chunk.length));
    pending.push(chunk);
    if (bytes - stored >= PART_BYTES) await storePart();
  }
  await storePart();
  await store.setUploadSize(dearly.db, id, bytes);
}

export function limitUpload({ project }: Dearly, bytes: number): void {
  const limit = project.api.limits.uploadBytes;
  if (bytes <= limit) return;
  const fix = "Split it, raise api.limits.upload_bytes, or use the command line.";
  throw new DearlyError("too_large", `The file is over the limit of ${limit} bytes. ${fix}`);
}

export async function openUpload(
  { db }: Dearly,
  id: string,
): Promise<{ upload: store.StoredUpload; content: AsyncGenerator<Buffer> }> {
  const upload = await store.findUpload(db, id);
  if (!upload) throw store.noSuchUpload(id);
  return { upload, content: store.uploadContent(db, upload) };
}

/** Notes whom a file names, so that erasing one of them finds it. */
export function noteNames({ db }: Dearly, id: string, entries: readonly AudienceEntry[]): Promise<void> {
  return store.insertUploadNames(db, id, entries.flatMap(namesIn));
}

/** Any cell with an `@` counts, since a later reading may take the addresses from another column. */
function namesIn(entry: AudienceEntry): string[] {
  if (entry.kind !== "recipient") return [];
  return Object.entries(entry.attributes).flatMap(([key, value]) =>
    typeof value === "string" && (key === "id" || key === "phone" || value.includes("@")) ? value : [],
  );
}
