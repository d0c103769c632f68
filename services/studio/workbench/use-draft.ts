import { useMutation, type UseMutationResult } from "@tanstack/react-query";
import { type SetStateAction, useEffect, useMemo, useState } from "react";
import { get, path, request } from "../api/client.js";
import { refresh, remember } from "../api/query-client.js";
import type { Template } from "../api/types.js";
import type { Changes, Files } from "../templates/files.js";
import { addEdits, applyEdits, conflictsOf, type Edits, pendingEdits, rebase } from "./edits.js";

export interface Draft {
  files: Files;
  dirty: boolean;
  /** The files that were edited here and have also changed where they are kept. */
  conflicts: string[];
  change: (changes: Changes) => void;
  resolve: (keep: "mine" | "theirs") => void;
  discard: () => void;
  save: UseMutationResult<Template, Error, void>;
}

const CONFLICT = "Choose which of the conflicting edits to keep, then save.";

function storageKey(name: string): string {
  return `dearly.draft.${name}`;
}

function askBeforeLeaving(event: BeforeUnloadEvent): void {
  event.preventDefault();
}

/** Unsaved edits, laid over the template as it is now. They outlast a visit to another screen, and a reload. */
export function useDraft(template: Template): Draft {
  const { name, files: saved } = template;
  const route = path`/templates/${name}`;
  const [edits, setEdits] = useState(() => JSON.parse(sessionStorage.getItem(storageKey(name)) ?? "{}") as Edits);

  const save = useMutation({
    mutationFn: async () => {
      // The editor hears of a change to the files only every few seconds.
      const now = await get<Template>(route);
      await remember(route, now);
      if (conflictsOf(now.files, edits).length > 0) throw new Error(CONFLICT);
      return request<Template>("PUT", route, { body: { files: applyEdits(now.files, edits), digest: now.digest } });
    },
    onSuccess: async (stored) => {
      await remember(route, stored);
      setEdits((typedSince) => rebase(stored.files, typedSince));
    },
    onSettled: () => void refresh("/templates"),
  });

  const files = useMemo(() => applyEdits(saved, edits), [saved, edits]);
  const conflicts = conflictsOf(saved, edits);
  const pending = pendingEdits(saved, edits);
  const dirty = Object.keys(pending).length > 0;
  // During a save, an edit back to the old text is not yet idle: it is about to differ from what is saved.
  if (!save.isPending && Object.keys(pending).length < Object.keys(edits).length) setEdits(pending);

  useEffect(() => {
    if (!dirty) return sessionStorage.removeItem(storageKey(name));
    sessionStorage.setItem(storageKey(name), JSON.stringify(edits));
    addEventListener("beforeunload", askBeforeLeaving);
    return () => removeEventListener("beforeunload", askBeforeLeaving);
  }, [name, edits, dirty]);

  /** Why the last save failed holds only until the next edit. */
  function edit(next: SetStateAction<Edits>): void {
    if (save.isError) save.reset();
    setEdits(next);
  }

  function resolve(keep: "mine" | "theirs"): void {
    const kept = Object.entries(edits).filter(([file]) => keep === "mine" || !conflicts.includes(file));
    edit(rebase(saved, Object.fromEntries(kept)));
  }

  return {
    files,
    dirty,
    conflicts: save.isPending ? [] : conflicts,
    change: (changes) => edit((current) => addEdits(saved, current, changes)),
    resolve,
    discard: () => edit({}),
    save,
  };
}
