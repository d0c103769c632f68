import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { folderReader } from "../../shared/pipeline/runtime/template-folder.js";
import { makeProject, writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";

const FILES = { "note/template.yaml": "sms: { body: One }", "_snippets/sign.txt": "Us" };

test.each([
  [
    "an edit of the same size",
    (dir) => writeFiles(dir, { "note/template.yaml": "sms: { body: Two }" }),
    { ...FILES, "note/template.yaml": "sms: { body: Two }" },
  ],
  ["a new file", (dir) => writeFiles(dir, { "note/samples/a.json": "{}" }), { ...FILES, "note/samples/a.json": "{}" }],
  ["a new shared folder", (dir) => writeFiles(dir, { "_layouts/a.txt": "A" }), { ...FILES, "_layouts/a.txt": "A" }],
  ["its removal", (dir) => rmSync(join(dir, "note"), { recursive: true }), undefined],
])("a template that was read long after its last change shows %s at once", async (_, change, files) => {
  const dir = makeProject(FILES);
  const writtenAt = Date.now();
  // The clock stands just far enough on that these files count as settled, and any that change from now on do not.
  await waitFor(() => Date.now() > writtenAt + 50);
  const clock = vi.spyOn(Date, "now").mockReturnValue(writtenAt + 2025);
  onTestFinished(() => clock.mockRestore());

  const read = folderReader(dir);
  expect(await read("note")).toBe(await read("note"));
  change(dir);
  expect((await read("note"))?.files).toEqual(files);
});
