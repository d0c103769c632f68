import { afterAll, beforeAll, expect } from "vitest";
import { type Server, serve } from "../../services/api/server.js";
import { runWorker } from "../../services/worker/run.js";
import { defineProject, type ProjectDefinition } from "../../shared/config/project.js";
import { type Dearly, openDearly } from "../../shared/pipeline/runtime/open.js";
import { makeProject } from "../support/project.js";
import { type BorrowedPostgres, borrowPostgres } from "../support/shared-postgres.js";
import { waitFor } from "../support/wait.js";

export const ADMIN_KEY = "admin-key-of-these-tests";

export interface CallOptions {
  /** Null sends none. */
  key?: string | null;
  headers?: Record<string, string>;
}

interface Setup {
  files?: Record<string, string>;
  settings?: ProjectDefinition;
  worker?: boolean;
}

/** A client for a server. Text and bytes are sent as they are, and any other body as JSON. */
export function clientOf(urlOf: () => string) {
  async function call(method: string, path: string, body?: unknown, { key = ADMIN_KEY, headers }: CallOptions = {}) {
    const isRaw = typeof body === "string" || body instanceof Uint8Array || body === undefined;
    const response = await fetch(urlOf() + path, {
      method,
      headers: {
        ...(key !== null && { authorization: `Bearer ${key}` }),
        ...(body !== undefined && { "content-type": "application/json" }),
        ...headers,
      },
      body: (isRaw ? body : JSON.stringify(body)) as BodyInit,
      redirect: "manual",
    });
    const text = await response.text();
    const isJson = text !== "" && response.headers.get("content-type")?.includes("json");
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }

  /** Gives the body, and fails the test unless the call succeeds. */
  const succeeding = (method: string) => async (path: string, body?: unknown, options?: CallOptions) => {
    const response = await call(method, path, body, options);
    expect(response.status, `${method} ${path}: ${JSON.stringify(response.body)}`).toBeLessThan(300);
    return response.body;
  };
  const get = succeeding("GET");

  /** Waits until a send is done. */
  const finished = (id: string) =>
    waitFor(async () => {
      const send = await get(`/v1/sends/${id}`);
      return send.state === "done" && send;
    });

  return {
    call,
    get,
    post: succeeding("POST"),
    put: succeeding("PUT"),
    delete: succeeding("DELETE"),
    finished,
    /** Waits until a send is done, and gives its deliveries in order, each with its messages. */
    async delivered(id: string) {
      await finished(id);
      const deliveries = [];
      for (const delivery of (await get(`/v1/deliveries?send=${id}`)).items.reverse()) {
        deliveries.push({ ...delivery, ...(await get(`/v1/deliveries/${delivery.id}/message`)).messages });
      }
      return deliveries;
    },
  };
}

/** PostgreSQL, a server on loopback and, if asked for, a worker, for one test file. Messages go to the outbox. */
export function useApi({ files = {}, settings, worker = false }: Setup = {}) {
  const stops: (() => Promise<unknown>)[] = [];
  const api = {
    ...clientOf((): string => api.server.url),
    dir: makeProject(files),
    postgres: undefined as unknown as BorrowedPostgres,
    dearly: undefined as unknown as Dearly,
    server: undefined as unknown as Server,
    /** Another server on the same database, with other settings. */
    async another(more: ProjectDefinition = {}) {
      const { server } = await start({ database_url: api.dearly.db.url, ...more });
      return { ...clientOf(() => server.url), server };
    },
  };

  async function start(more: ProjectDefinition) {
    const base = { dir: api.dir, port: 0, api_key: ADMIN_KEY, outbox: true, log_level: "fatal" } as const;
    const dearly: Dearly = await openDearly(defineProject({ ...base, ...settings, ...more }));
    stops.push(() => dearly.close());
    const server = await serve(dearly);
    stops.push(() => server.close());
    return { dearly, server };
  }

  beforeAll(async () => {
    const postgres = await borrowPostgres();
    stops.push(() => postgres.stop());
    Object.assign(api, { postgres }, await start({ database_url: postgres.url }));
    if (!worker) return;
    const running = await runWorker(api.dearly, { onHandOff: api.server.onHandOff });
    stops.push(() => running.stop());
  });
  afterAll(async () => {
    for (const stop of stops.reverse()) await stop();
  });
  return api;
}

/** A transactional template whose email and SMS need a first name and an order number. */
export const SHIPPED = {
  "templates/shipped/template.yaml": `kind: transactional
email:
  from: "Shop <shop@example.com>"
  subject: "Order {{ trigger.order }} for {{ customer.first_name }}"
sms:
  body: "{{ customer.first_name }}, order {{ trigger.order }} has left."
`,
  "templates/shipped/email.html": "<p>Hello {{ customer.first_name }}, order {{ trigger.order }} has left.</p>",
  "templates/shipped/samples/default.json": '{ "customer": { "first_name": "Sam" }, "trigger": { "order": 1 } }',
};
