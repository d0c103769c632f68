import { defineProject, openDearly } from "../../shared/index.js";
import { letter, type Backend } from "../pipeline/harness.js";
import { spawnCli, type RunningCli } from "../support/cli.js";
import { makeProject, writeFiles } from "../support/project.js";
import { startRedis } from "../support/redis.js";
import { borrowPostgres } from "../support/shared-postgres.js";
import { startSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";

export const IN_FLIGHT = 20;
export const API_KEY = "a-key-for-the-fault-test-on-loopback";

/** PostgreSQL, Redis, an SMTP server and real worker processes, with short timings so that faults play out quickly. */
export async function startCluster(backend: Backend, smtpSettings = {}, providersBefore = {}) {
  const [postgres, redis, smtp] = await Promise.all([
    borrowPostgres(),
    backend === "redis" ? startRedis() : undefined,
    startSmtp(),
  ]);
  const settings = {
    providers: { ...providersBefore, mail: { type: "smtp", url: smtp.url, ...smtpSettings } },
    delivery: { in_flight: IN_FLIGHT, lease: "2s", retry_base: "100ms", retry_max: "400ms", max_attempts: 1000 },
  };
  const dir = makeProject({ "dearly.yaml": JSON.stringify(settings) });
  writeFiles(`${dir}/templates`, letter().files);
  const env = { DATABASE_URL: postgres.url, REDIS_URL: redis?.url };
  const dearly = await openDearly(
    defineProject({ dir, ...settings, database_url: postgres.url, redis_url: redis?.url, log_level: "silent" }),
  );

  const processes: RunningCli[] = [];
  function start(args: string[], more = {}) {
    const running = spawnCli(args, { cwd: dir, env: { ...env, ...more } });
    processes.push(running);
    return running;
  }
  const run = (...args: string[]) => start(args);
  const count = async (where: string, values: unknown[] = []) =>
    (await dearly.db.rows<{ count: number }>(`SELECT count(*) FROM ${where}`, values))[0].count;

  return {
    postgres,
    redis,
    smtp,
    dearly,
    dir,
    run,
    count,
    serve: (port: number) => start(["serve"], { PORT: String(port), DEARLY_API_KEY: API_KEY }),
    async startWorker() {
      const worker = run("worker");
      const id = Number((await worker.waitForOutput(/"worker":(\d+),"msg":"The worker has started"/))[1]);
      const holdsBatches = async () => (await count("batches WHERE worker_id = $1", [id])) > 0;
      return { ...worker, id, holdsBatches, relieved: () => waitFor(async () => !(await holdsBatches())) };
    },
    async stop() {
      await Promise.all(processes.map((running) => running.stop("SIGKILL")));
      await dearly.close();
      await Promise.all([smtp.stop(), redis?.stop(), postgres.stop()]);
    },
  };
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;
export type WorkerProcess = Awaited<ReturnType<Cluster["startWorker"]>>;
