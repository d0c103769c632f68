import { pruneAnswers } from "../../store/access/answers.js";
import { pruneSessions } from "../../store/access/sessions.js";
import { pruneEvents } from "../../store/people/events.js";
import { pruneUploads } from "../../store/people/uploads.js";
import { pruneSome, pruneUnlistedTemplates } from "../../store/sends/prune.js";
import type { Dearly } from "../runtime/open.js";

export interface Task {
  /** What it deletes, for the log. */
  name: string;
  /** Does a bounded part, and gives true if there may be more. */
  step(): Promise<boolean | void>;
  retentionMs?: number;
}

/** All that is deleted once it is past its time. */
export function tasksOf({ db, project }: Dearly): Task[] {
  return [
    { name: "uploads", step: () => pruneUploads(db) },
    { name: "sessions", step: () => pruneSessions(db) },
    { name: "answers", step: () => pruneAnswers(db) },
    ...after(project.retentionMs, "events", (ms) => pruneEvents(db, new Date(Date.now() - ms))),
    ...after(project.retentionMs, "sends", (ms) => db.transaction((transaction) => pruneSome(transaction, ms))),
    ...after(project.retentionMs, "templates", () => pruneUnlistedTemplates(db)),
  ];
}

/** No task for what is kept for ever. */
function after(retentionMs: number | undefined, name: string, step: (ms: number) => Promise<boolean | void>): Task[] {
  return retentionMs === undefined ? [] : [{ name, retentionMs, step: () => step(retentionMs) }];
}
