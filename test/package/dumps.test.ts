import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { serve } from "../../services/api/server.js";
import { defineProject } from "../../shared/config/project.js";
import { openDearly } from "../../shared/pipeline/runtime/open.js";
import { waitForSend } from "../../shared/pipeline/sends/wait.js";
import { startWorker } from "../../shared/pipeline/worker/start.js";
import { restoreBackup } from "../../shared/store/backup/restore.js";
import { connect } from "../../shared/store/database.js";
import { CHECKOUT } from "../support/cli.js";
import { startPostgres } from "../support/postgres.js";
import { makeProject } from "../support/project.js";
import { expectSameAnswers } from "./answers.js";

const FIXTURES = join(CHECKOUT, "test/package/fixtures");
const releases = readdirSync(FIXTURES).flatMap((file) => /^(.+)\.dearly\.gz$/.exec(file)?.[1] ?? []);

test("this release has a dump, which npm run dump makes", () => {
  expect(releases).toContain(JSON.parse(readFileSync(join(CHECKOUT, "package.json"), "utf8")).version);
});

test.each(releases)("a database of %s migrates, reads as it did, and carries on", async (release) => {
  const { key, waiting, answers } = JSON.parse(
    gunzipSync(readFileSync(join(FIXTURES, `${release}.answers.json.gz`))).toString(),
  );
  const postgres = await startPostgres();
  onTestFinished(() => postgres.stop());
  const db = await connect(postgres.url);
  await restoreBackup(db, join(FIXTURES, `${release}.dearly.gz`), { carryOn: true }).finally(() => db.close());

  const dearly = await openDearly(
    defineProject({ dir: makeProject(), database_url: postgres.url, outbox: true, port: 0, log_level: "error" }),
  );
  onTestFinished(() => dearly.close());
  const server = await serve(dearly);
  onTestFinished(() => server.close());
  const headers = { authorization: `Bearer ${key}` };
  await expectSameAnswers(answers, async (path) => (await fetch(server.url + path, { headers })).json());

  // People keep their email for years, and its unsubscribe link must go on working.
  const [, link] = /http:\/\/localhost:3700(\/u\/[\w.-]+)/.exec(JSON.stringify(answers))!;
  expect((await fetch(`${server.url}${link}`)).status).toBe(200);

  const worker = await startWorker(dearly);
  onTestFinished(() => worker.stop());
  expect((await waitForSend(dearly, waiting.id)).counts.sent).toBe(waiting.deliveries);
});
