import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll } from "vitest";
import { type clientOf, useApi } from "../api/harness.js";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { campaign, template } from "./files.js";

/** What a campaign's users can see and do over HTTP. */
export function campaignCalls({ get, post }: ReturnType<typeof clientOf>) {
  const journeys = async (name: string) => (await get(`/v1/campaigns/${name}/journeys?limit=1000`)).items.reverse();
  return {
    journeys,
    identify: (id: string, attributes = {}) => post("/v1/people", { id, email: `${id}@example.com`, attributes }),
    track: (id: string, name: string, data = {}, more = {}) =>
      post("/v1/events", { person: { id }, name, data, ...more }),
    /** Waits until no journey is under way, and gives them all, oldest first. */
    ended: (name: string) =>
      waitFor(async () => {
        const all = await journeys(name);
        return all.every(({ due_at }: { due_at: string | null }) => due_at === null) && all;
      }),
    waitingAt: (name: string, step: number) =>
      waitFor(async () => (await journeys(name)).find((journey: { step: number }) => journey.step === step)),
    /** Waits until nothing is queued for someone, and gives the text of each email to them, oldest first. */
    async inbox(id: string) {
      const deliveries = await waitFor(async () => {
        const { items } = await get(`/v1/deliveries?to=${id}@`);
        return items.every(({ finished_at }: { finished_at: string | null }) => finished_at) && items.reverse();
      });
      const texts: string[] = [];
      for (const { id: delivery, status, reason } of deliveries) {
        const shown = status === "sent" && (await get(`/v1/deliveries/${delivery}/message`));
        texts.push(shown ? shown.messages.email.text.trim() : `${status}: ${reason}`);
      }
      return texts;
    },
  };
}

/** A server and a worker whose project each test adds files to. */
export function useCampaigns() {
  const delivery = { max_attempts: 2, retry_base: "10ms" };
  const api = useApi({ worker: true, settings: { allow_private_urls: true, delivery, secrets: { tides: "s3cret" } } });
  return Object.assign(api, campaignCalls(api), {
    write: (...files: Record<string, string>[]) => writeFiles(api.dir, Object.assign({}, ...files)),
    /** Makes a campaign's waits end now. */
    skipWaits: (name: string) =>
      api.dearly.db.rows("UPDATE journeys SET due_at = now() WHERE campaign = $1 AND due_at > now()", [name]),
  });
}

/** The same, with the templates "one" and "two". */
export function useJourneys() {
  const api = useCampaigns();
  api.write(template("one", "One"), template("two", "Two"));
  return {
    api,
    /** Adds a campaign, and starts a journey for a person. All three share the name. */
    async start(name: string, steps: object[], data = {}, more = {}) {
      api.write(campaign(name, { trigger: { event: name }, steps, ...more }));
      await api.identify(name);
      await api.track(name, name, data);
    },
    retry: (name: string, body = {}) => api.post(`/v1/campaigns/${name}/retry`, body),
  };
}

interface Received {
  method?: string;
  url?: string;
  headers: IncomingHttpHeaders;
  body: string;
}

/** A server on loopback for webhook steps to call. */
export function useEndpoint() {
  const endpoint = {
    url: "",
    received: [] as Received[],
    answer: (response: ServerResponse): unknown => response.end(),
    /** Forgets what was received, and answers in a new way. */
    serve(answer: (response: ServerResponse) => unknown) {
      Object.assign(endpoint, { answer, received: [] });
    },
  };
  const server = createServer((request, response) => {
    const { method, url, headers } = request;
    void text(request).then((body) => {
      endpoint.received.push({ method, url, headers, body });
      endpoint.answer(response);
    });
  });
  beforeAll(async () => {
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    endpoint.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  afterAll(() => server.close().closeAllConnections());
  return endpoint;
}
