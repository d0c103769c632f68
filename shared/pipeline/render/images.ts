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

export function imageIdOf(content: Buffer, extension: string): string {
  return `${createHash("sha256").update(content).digest("hex").slice(0, 32)}.${extension}`;
}

/** Stores a PNG, JPEG or GIF. Storing the same bytes again gives the same id. */
export async function addImage(dearly: Dearly, content: Buffer, filename = ""): Promise<Image> {
  const { extension, ...facts } = inspectImage(content);
  const id = imageIdOf(content, extension);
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

export interface ImageUses {
  /** Those that show it now, or else one that showed it in an earlier version. */
  templates: string[];
  /** Whether it is the logo of the recipients' pages. */
  pages: boolean;
}

export async function findImageUses(dearly: Dearly, id: string): Promise<ImageUses> {
  if (!IMAGE_ID.test(id)) throw noSuchImage();
  const now = (await readAllTemplates(dearly))
    .filter(({ files }) => Object.values(files).some((text) => text.includes(id)))
    .map(({ name }) => name);
  return {
    templates: now.length > 0 ? now : [(await store.findImageUser(dearly.db, id)) ?? []].flat(),
    pages: dearly.project.pages?.logo?.includes(id) ?? false,
  };
}

/** Refuses an image that a template shows or once showed, since it may be in people's inboxes. */
export async function deleteImage(dearly: Dearly, id: string): Promise<void> {
  const { templates, pages } = await findImageUses(dearly, id);
  if (templates.length > 0) {
    const cause = `A version of ${templates.join(", ")} shows this image`;
    throw new DearlyError("conflict", `${cause}, so it stays for those who get that email.`);
  }
  if (pages) throw new DearlyError("conflict", "This image is pages.logo in dearly.yaml. Change that first.");
  if (!(await store.deleteImage(dearly.db, id))) throw noSuchImage();
}

function noSuchImage(): DearlyError {
  return new DearlyError("not_found", "There is no image with that id.");
}

/** An image as the API and `--json` show it. */
export function imageJson({ createdAt, ...image }: Image): Omit<Image, "createdAt"> & { created_at: string } {
  return { ...image, created_at: createdAt.toISOString() };
}
