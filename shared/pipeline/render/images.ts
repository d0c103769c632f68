import { createHash } from "node:crypto";
import { DearlyError } from "../../core/errors.js";
import { IMAGE_ID, inspectImage } from "../../core/image.js";
import * as store from "../../store/render/images.js";
import type { Dearly } from "../runtime/open.js";
import { type Page, pageFrom, pageLimit, type PageRequest, readCursor } from "../runtime/paging.js";
import { readAllTemplates } from "./brand.js";

export interface Image extends Omit<store.StoredImage, "position"> {
  /** Null while the project has no public URL. */
  url: string | null;
}

const MAX_NAME_LENGTH = 200;

function imageOf({ project }: Dearly, { position: _, ...image }: store.StoredImage): Image {
  return { ...image, url: project.publicUrl === undefined ? null : `${project.publicUrl}/images/${image.id}` };
}

/** Stores a PNG, JPEG or GIF. Storing the same bytes again gives the same id. */
export async function addImage(dearly: Dearly, content: Buffer, filename = ""): Promise<Image> {
  const { extension, ...facts } = inspectImage(content);
  const id = `${createHash("sha256").update(content).digest("hex").slice(0, 32)}.${extension}`;
  const name =
    filename
      .replace(/\p{Cc}/gu, "")
      .slice(0, MAX_NAME_LENGTH)
      .toWellFormed() || `image.${extension}`;
  return imageOf(dearly, await store.insertImage(dearly.db, { ...facts, id, filename: name, content }));
}

/** Newest first. */
export async function listImages(dearly: Dearly, page: PageRequest = {}): Promise<Page<Image>> {
  const limit = pageLimit(page);
  const rows = await store.listImages(dearly.db, readCursor(page), limit + 1);
  return pageFrom(
    rows,
    limit,
    ({ position }) => position,
    (row) => imageOf(dearly, row),
  );
}

export async function readImage({ db }: Dearly, id: string): Promise<store.ImageContent> {
  const image = IMAGE_ID.test(id) ? await store.readImage(db, id) : undefined;
  if (!image) throw noSuchImage();
  return image;
}

/** Refuses an image that a template shows or once showed, since it may be in people's inboxes. */
export async function deleteImage(dearly: Dearly, id: string): Promise<void> {
  if (!IMAGE_ID.test(id)) throw noSuchImage();
  const user =
    (await store.findImageUser(dearly.db, id)) ??
    (await readAllTemplates(dearly)).find(({ files }) => Object.values(files).some((text) => text.includes(id)))?.name;
  if (user !== undefined) {
    throw new DearlyError(
      "conflict",
      `A version of ${user} shows this image, so it stays for those who get that email.`,
    );
  }
  if (!(await store.deleteImage(dearly.db, id))) throw noSuchImage();
}

function noSuchImage(): DearlyError {
  return new DearlyError("not_found", "There is no image with that id.");
}

/** An image as the API and `--json` show it. */
export function imageJson({ createdAt, ...image }: Image): Omit<Image, "createdAt"> & { created_at: string } {
  return { ...image, created_at: createdAt.toISOString() };
}
