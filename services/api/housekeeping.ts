import { HOUR } from "../../shared/core/duration.js";
import type { Dearly } from "../../shared/pipeline/runtime/open.js";
import { repeat } from "../../shared/pipeline/runtime/timing.js";
import { pruneAnswers } from "../../shared/store/access/answers.js";
import { pruneSessions } from "../../shared/store/access/sessions.js";
import { pruneEvents } from "../../shared/store/people/events.js";
import { pruneUploads } from "../../shared/store/people/uploads.js";
import { RETRY_WINDOW_MS } from "./customerio/retries.js";

/** Removes what the API stored and is past its time. */
export function startHousekeeping({ db, log, project }: Dearly): ReturnType<typeof repeat> {
  return repeat({ name: "Housekeeping", everyMs: HOUR, log }, async () => {
    await pruneUploads(db);
    await pruneSessions(db);
    await pruneAnswers(db, RETRY_WINDOW_MS);
    if (project.retentionMs !== undefined) await pruneEvents(db, new Date(Date.now() - project.retentionMs));
  });
}
