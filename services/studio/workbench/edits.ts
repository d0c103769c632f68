import { type Changes, type Files, withChanges } from "../templates/files.js";

/**
 * Unsaved work, by path. Each edit remembers the text that it began from, which tells someone else's change to the
 * same file from a change to any other. Absent text is an absent file.
 */
export type Edits = Record<string, { base?: string; text?: string }>;

export function applyEdits(saved: Files, edits: Edits): Files {
  return withChanges(saved, Object.fromEntries(Object.entries(edits).map(([path, { text }]) => [path, text])));
}

/** Drops the edits that say what is saved already. */
export function pendingEdits(saved: Files, edits: Edits): Edits {
  return Object.fromEntries(Object.entries(edits).filter(([path, { text }]) => text !== saved[path]));
}

export function addEdits(saved: Files, edits: Edits, changes: Changes): Edits {
  const next = { ...edits };
  for (const [path, text] of Object.entries(changes))
    next[path] = { base: (next[path] ?? { base: saved[path] }).base, text };
  return next;
}

export function conflictsOf(saved: Files, edits: Edits): string[] {
  return Object.entries(pendingEdits(saved, edits))
    .filter(([path, { base }]) => base !== saved[path])
    .map(([path]) => path);
}

/** Makes the edits begin from these files. */
export function rebase(saved: Files, edits: Edits): Edits {
  return Object.fromEntries(Object.entries(edits).map(([path, { text }]) => [path, { base: saved[path], text }]));
}
