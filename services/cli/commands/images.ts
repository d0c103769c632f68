import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import type { Command } from "commander";
import { DearlyError } from "../../../shared/core/errors.js";
import { limitImage } from "../../../shared/core/image.js";
import { unreadableFile } from "../../../shared/core/text.js";
import { addImage, deleteImage, imageJson, listImages } from "../../../shared/pipeline/render/images.js";
import { type ListFlags, printList } from "../listing.js";
import { examples, type JsonFlag, jsonOption, limitOption } from "../options.js";
import { withDearly } from "../session.js";
import { size } from "../terminal/format.js";
import { printJson, stderr, stdout } from "../terminal/screen.js";
import { MARKS } from "../terminal/text.js";

export function define(command: Command): void {
  command.addHelpText("after", examples("images add logo.png"));
  command
    .command("list", { isDefault: true })
    .description("List the images, newest first")
    .addOption(limitOption("images"))
    .addOption(jsonOption())
    .addHelpText("after", examples("images list"))
    .action(list);
  command
    .command("add")
    .description("Upload an image, and print the tag that gives its address")
    .argument("<file>", "A PNG, JPEG or GIF of up to 5 MB")
    .addOption(jsonOption())
    .addHelpText("after", examples("images add logo.png"))
    .action(add);
  command
    .command("delete")
    .description("Delete an image that no template has shown")
    .argument("<id>", "Its id")
    .addHelpText("after", examples("images delete 5f2b0c1d9e8a7b6c5d4e3f2a1b0c9d8e.png"))
    .action(remove);
}

function list(flags: ListFlags): Promise<void> {
  return withDearly((dearly) =>
    printList(flags, {
      fetch: (page) => listImages(dearly, page),
      heading: ["Id", "Name", "Pixels", "Size"],
      row: ({ id, filename, width, height, bytes }) => [id, filename, `${width} × ${height}`, size(bytes)],
      json: imageJson,
      whenEmpty: "There are no images.",
    }),
  );
}

async function contentOf(file: string): Promise<Buffer> {
  try {
    const facts = await stat(file);
    if (!facts.isFile()) throw new DearlyError("invalid_input", `${file} is not a file. Name a PNG, JPEG or GIF.`);
    limitImage(facts.size);
    return await readFile(file);
  } catch (error) {
    throw error instanceof DearlyError ? error : unreadableFile(file, error);
  }
}

async function add(file: string, { json }: JsonFlag): Promise<void> {
  const content = await contentOf(file);
  const image = await withDearly((dearly) => addImage(dearly, content, basename(file)));
  if (json) return void (await printJson(imageJson(image)));
  const where = image.url ? `It is at ${image.url}` : "Set DEARLY_PUBLIC_URL before you send an email that shows it.";
  stderr.line(MARKS.ok, ` Stored ${image.filename}. ${where}`);
  stdout.line(`{% image_url '${image.id}' %}`);
}

async function remove(id: string): Promise<void> {
  await withDearly((dearly) => deleteImage(dearly, id));
  stdout.line(MARKS.ok, ` Deleted ${id}`);
}
