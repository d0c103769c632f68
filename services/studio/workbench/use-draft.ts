import { useMutation, type UseMutationResult } from "@tanstack/react-query";
import { useEffect, useMemo, useState } from "react";
import { path, request } from "../api/client.js";
import { queryClient, refresh } from "../api/query-client.js";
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

function storageKey(name: string): string {
  return `dearly.draft.${name}`;
}

function askBeforeLeaving(event: BeforeUnloadEvent): void {
  event.preventDefault();
}

/** Unsaved edits, laid over the template as it is now. They outlast a visit to another screen, and a reload. */
export function useDraft(template: Template): Draft {
  const { name, files: saved, digest } = template;
  const route = path`/templates/${name}`;
  const [edits, setEdits] = useState(() => JSON.parse(sessionStorage.getItem(storageKey(name)) ?? "{}") as Edits);
  const files = useMemo(() => applyEdits(saved, edits), [saved, edits]);
  const conflicts = conflictsOf(saved, edits);
  const dirty = Object.keys(pendingEdits(saved, edits)).length > 0;

  useEffect(() => {
    if (!dirty) return sessionStorage.removeItem(storageKey(name));
    sessionStorage.setItem(storageKey(name), JSON.stringify(edits));
    addEventListener("beforeunload", askBeforeLeaving);
    return () => removeEventListener("beforeunload", askBeforeLeaving);
  }, [name, edits, dirty]);

  const save = useMutation({
    mutationFn: async () => {
      if (conflicts.length > 0) throw new Error("Choose which of the conflicting edits to keep, then save.");
      return request<Template>("PUT", route, { body: { files, digest } });
    },
    onSuccess: async (stored) => {
      // A read that began before the save would bring the old files back.
      await queryClient.cancelQueries({ queryKey: [route] });
      queryClient.setQueryData([route], stored);
      setEdits((typedSince) => rebase(stored.files, typedSince));
    },
    onSettled: () => refresh("/templates"),
  });

  function resolve(keep: "mine" | "theirs"): void {
    const kept = Object.entries(edits).filter(([file]) => keep === "mine" || !conflicts.includes(file));
    setEdits(rebase(saved, Object.fromEntries(kept)));
  }

  return {
    files,
    dirty,
    conflicts: save.isPending ? [] : conflicts,
    change: (changes) => setEdits((current) => addEdits(saved, current, changes)),
    resolve,
    discard: () => setEdits({}),
    save,
  };
}
