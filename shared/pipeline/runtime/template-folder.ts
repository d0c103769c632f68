import { statSync } from "node:fs";
import { join } from "node:path";
import { digestOf } from "../../core/digest.js";
import { SECOND } from "../../core/duration.js";
import { grouped } from "../../core/grouped.js";
import { listTemplateNames, readTemplateSource } from "../../message/source.js";
import type { TemplateSource } from "../../message/types.js";
import type { TemplateContent } from "../../store/runtime/template-versions.js";

/** A file's time may be this coarse, so a second change to a newer one might not show in it. */
const SETTLES_IN_MS = 2 * SECOND;
/** Bounds what no time shows, such as the first file in a folder that was empty. */
const TRUSTED_FOR_MS = SECOND;

interface Reading {
  content: TemplateContent;
  /** Its files, and the folders that they are in. */
  paths: string[];
  startedAt: number;
}

export function contentOf({ name, files }: TemplateSource): TemplateContent {
  return { name, files, digest: digestOf({ name, files }) };
}

/** Gives a template as it is in the folder now, if it is there. Under load, looking at its files' times spares reading them. */
export function folderReader(dir: string): (name: string) => Promise<TemplateContent | undefined> {
  const readings = new Map<string, Reading>();

  async function read(name: string): Promise<TemplateContent | undefined> {
    const last = readings.get(name);
    if (last && isCurrent(last)) return last.content;
    const startedAt = Date.now();
    readings.delete(name);
    if (!(await listTemplateNames(dir)).includes(name)) return undefined;
    const content = contentOf(await readTemplateSource(dir, name));
    const paths = new Set(
      Object.keys(content.files).flatMap((file) =>
        file.split("/").map((_, depth, steps) => join(dir, ...steps.slice(0, depth + 1))),
      ),
    );
    readings.set(name, { content, paths: [dir, ...paths], startedAt });
    return content;
  }

  // Callers who ask together share one look.
  const look = grouped<string, Promise<TemplateContent | undefined>>(async (names) => {
    const reads = new Map([...new Set(names)].map((name) => [name, read(name)]));
    await Promise.allSettled(reads.values());
    return names.map((name) => reads.get(name) as Promise<TemplateContent | undefined>);
  }, Infinity);
  return async (name) => look(name);
}

function isCurrent({ paths, startedAt }: Reading): boolean {
  if (Math.abs(Date.now() - startedAt) > TRUSTED_FOR_MS) return false;
  try {
    return paths.every((path) => statSync(path).ctimeMs < startedAt - SETTLES_IN_MS);
  } catch {
    // Reading it again says what is wrong.
    return false;
  }
}
