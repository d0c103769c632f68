import type { Logger } from "pino";
import type { Project } from "../../../config/project.js";
import type { DearlyError } from "../../../core/errors.js";
import type { CollectionFinder } from "../../../message/check/data.js";
import type { Collection } from "../../../message/data/collection.js";
import { type LoadedCollections, Unavailable } from "../../../message/data/loaded.js";
import type { DataNeeds } from "../../../message/data/needs.js";
import type { Queryable } from "../../../store/database.js";
import { findCollectionHeads } from "../../../store/render/collections.js";
import { collectionsOf, type Current } from "./cache.js";

/** An open project, or one with no database, which has only its folder. */
export interface DataHome {
  project: Project;
  db?: Queryable;
  log?: Logger;
}

const logged = new WeakSet<DearlyError>();

/** The collections that a template reads, as they are now. */
export async function loadCollections(home: DataHome, needs: DataNeeds): Promise<LoadedCollections> {
  const found = await currentFor(home, needs);
  const loaded = new Map<string, Collection | Unavailable>();
  for (const name of needs.mayMeanOwnData ? [] : needs.collections) {
    const hint = `Add collections/${name}.csv, or store it with dearly push.`;
    if (!found.has(name)) loaded.set(name, unavailable(name, `There is no collection named ${name}`, hint));
  }
  for (const [name, { content, fault }] of found) {
    if (fault && content && !logged.has(fault)) home.log?.warn(staleWarning(fault));
    if (fault) logged.add(fault);
    loaded.set(name, content?.collection ?? unavailable(name, fault?.message ?? `${name} was just deleted`));
  }
  return loaded;
}

/** Says which of a template's collections are not what their files now hold. */
export async function collectionWarnings(home: DataHome, needs: DataNeeds): Promise<string[]> {
  const found = [...(await currentFor(home, needs)).values()];
  return found.flatMap(({ content, fault }) => (fault && content ? staleWarning(fault) : []));
}

/** For `checkTemplate`. */
export function collectionFinder(home: DataHome): CollectionFinder {
  return async (needs) => {
    const files = await collectionsOf(home.project).folder.files();
    const stored = home.db ? await findCollectionHeads(home.db) : [];
    return { loaded: await loadCollections(home, needs), names: [...files.keys(), ...stored.map(({ name }) => name)] };
  };
}

async function currentFor({ project, db }: DataHome, needs: DataNeeds): Promise<Map<string, Current>> {
  if (needs.collections.length === 0 && !needs.anyCollection) return new Map();
  return collectionsOf(project).current(db, needs.anyCollection ? undefined : needs.collections);
}

function staleWarning({ message }: DearlyError): string {
  return `${message} Until then, its last good rows stay in use.`;
}

function unavailable(name: string, message: string, hint?: string): Unavailable {
  return new Unavailable([{ code: "missing_data", message, hint, path: `collections.${name}` }]);
}
