import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { codeOf, DearlyError, messageOf } from "../../shared/core/errors.js";
import type { PreflightReport } from "../../shared/pipeline/rehearsal/preflight-tally.js";
import { stderr } from "./terminal/screen.js";
import { MARKS } from "./terminal/text.js";
import { GALLERY_MARK, GALLERY_PAGES, galleryPage } from "./views/gallery-page.js";

/** Makes sure, before a long preflight, that its gallery can be written, and will replace no one's own page. */
export async function prepareGalleryFolder(folder: string): Promise<void> {
  await writingTo(folder, async () => {
    await mkdir(folder, { recursive: true });
    for (const name of Object.values(GALLERY_PAGES)) {
      const page = await readFile(join(folder, name), "utf8").catch((error: unknown) => {
        if (codeOf(error) !== "ENOENT") throw error;
      });
      if (page && !page.includes(`content="${GALLERY_MARK}"`)) throw new Error(`its ${name} is not a gallery`);
    }
  });
}

export async function writeGallery(folder: string, template: string, report: PreflightReport): Promise<void> {
  await writingTo(folder, async () => {
    for (const name of Object.values(GALLERY_PAGES)) {
      // It holds people's data.
      await writeFile(join(folder, name), galleryPage(template, report, name === GALLERY_PAGES.withImages), {
        mode: 0o600,
      });
    }
  });
  stderr.line(MARKS.ok, ` Wrote ${join(folder, GALLERY_PAGES.offline)}`);
}

async function writingTo(folder: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (cause) {
    const message = `Cannot write the gallery to ${folder}: ${messageOf(cause)}. Name another folder.`;
    throw new DearlyError("invalid_input", message, { cause });
  }
}
