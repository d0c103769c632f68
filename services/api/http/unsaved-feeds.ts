import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { DearlyError } from "../../../shared/core/errors.js";
import { isAttributes } from "../../../shared/core/json-file.js";
import { parseYaml } from "../../../shared/core/yaml-file.js";
import type { Attributes } from "../../../shared/core/vocabulary.js";
import type { TemplateSource } from "../../../shared/message/types.js";
import { findSource } from "../../../shared/pipeline/render/templates.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { HttpError } from "./problems.js";
import type { Api } from "./types.js";

const anyManifest = z.looseObject({ feeds: z.unknown().optional() });

/** A feed can send the project's secrets to any URL, so only a key that may save a template may bring its own feeds. */
export function guardUnsavedFeeds(api: Api, dearly: Dearly): void {
  api.addHook("preHandler", ({ body, caller, routeOptions }, _reply, done) => {
    const isGuarded = caller?.scope === "send" && routeOptions.url !== "/v1/check" && isAttributes(body);
    const given = isGuarded ? Object.values(body).filter(declaresFeeds) : [];
    if (given.length === 0) done();
    else refuseUnlessSaved(dearly, given).then(() => done(), done);
  });
}

/** The studio previews a template by its files, also for a viewer who has changed none. */
async function refuseUnlessSaved(dearly: Dearly, given: readonly Attributes[]): Promise<void> {
  for (const { name, files } of given) {
    if (typeof name === "string" && isDeepStrictEqual(files, await savedFiles(dearly, name))) continue;
    const fix = "Save the template and give its name, or use an admin key.";
    throw new HttpError(403, "forbidden", `Files that declare feeds need a key with the admin scope. ${fix}`);
  }
}

async function savedFiles(dearly: Dearly, name: string): Promise<TemplateSource["files"] | undefined> {
  const saved = await findSource(dearly, name, dearly.db).catch((error: unknown) => {
    if (!(error instanceof DearlyError)) throw error;
  });
  return saved ? { ...saved.source.files } : undefined;
}

/** Whether a template's feeds differ from those that it was last saved with. */
export async function hasUnsavedFeeds(dearly: Dearly, { name, files }: TemplateSource): Promise<boolean> {
  const path = `${name}/template.yaml`;
  const feeds = feedsIn(files[path]);
  return feeds !== undefined && !isDeepStrictEqual(feeds, feedsIn((await savedFiles(dearly, name))?.[path]));
}

function declaresFeeds(template: unknown): template is Attributes {
  if (!isAttributes(template) || !isAttributes(template.files)) return false;
  return Object.entries(template.files).some(
    ([path, text]) => path.endsWith("template.yaml") && feedsIn(String(text)) !== undefined,
  );
}

function feedsIn(manifest = ""): unknown {
  const parsed = parseYaml(manifest, "template.yaml", anyManifest);
  return parsed.ok ? parsed.value.feeds : undefined;
}
