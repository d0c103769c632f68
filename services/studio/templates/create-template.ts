import { get, path, post, request } from "../api/client.js";
import type { Brand, Check, Template } from "../api/types.js";
import { setValue } from "../workbench/manifest.js";
import { designedFiles, type NewEmail } from "./designs.js";
import { type Files, manifestPath } from "./files.js";
import { copiedFiles } from "./starter.js";

async function create(name: string, files: Files): Promise<void> {
  await request("PUT", path`/templates/${name}`, { body: { files, digest: null } });
}

export async function createEmail(email: NewEmail): Promise<void> {
  // Saving writes the shared files too, so they are read afresh.
  const brand = await get<Brand>("/brand");
  const { problems } = await post<Check>("/check", {
    template: { name: email.name, files: designedFiles(brand, email) },
  });
  const unsubscribe = problems.some(({ code }) => code === "no_unsubscribe_link");
  await create(email.name, designedFiles(brand, { ...email, unsubscribe }));
}

export async function createCopy(original: string, name: string, title: string): Promise<void> {
  const files = copiedFiles(await get<Template>(path`/templates/${original}`), name);
  await create(name, { ...files, [manifestPath(name)]: setValue(files[manifestPath(name)] ?? "", ["title"], title) });
}
