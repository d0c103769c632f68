import { send } from "../../shared/index.js";
import { letter, listOf, people } from "../pipeline/harness.js";
import type { RunningCli } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { writeFiles } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { API_KEY, type Cluster } from "./cluster.js";

/** Each journey sends twice, and counts the step between, so that a step taken twice shows. */
const SERIES = `trigger: { event: joined }
steps:
  - send: letter
  - update_person: { attributes: { steps: "{{ customer.steps | default: 0 | plus: 1 }}" } }
  - wait: 50ms
  - send: letter
`;

/** Asks for messages in all three ways, as an application would: when a call fails, it makes the same one again. */
export class Application {
  /** An address for each message that was accepted. */
  readonly accepted: string[] = [];
  journeys = 0;
  singles = 0;
  held = 0;
  #nameless: ReturnType<typeof people> = [];
  #api!: RunningCli;
  #port = 0;
  #people = 0;

  constructor(private readonly cluster: Cluster) {
    writeFiles(cluster.dir, { "campaigns/series.yaml": SERIES });
    writeFiles(`${cluster.dir}/templates`, letter({ on_missing: { hold: "1h" } }, "patient").files);
  }

  async startApi() {
    this.#port = await freePort();
    this.#api = this.cluster.serve(this.#port);
    await this.#api.waitForOutput(/#token=/);
  }

  killApi() {
    return this.#api.stop("SIGKILL");
  }

  newPeople(count: number) {
    return people(count, (this.#people += count) - count + 1);
  }

  async sendList(count: number) {
    const rows = this.newPeople(count);
    await waitFor(() => send(this.cluster.dearly, { template: "letter", audience: listOf(rows), key: rows[0].email }));
    this.accepted.push(...rows.map(({ email }) => email));
  }

  async sendSingly(count: number) {
    const rows = this.newPeople(count);
    await Promise.all(
      rows.map((to) => this.#post("/v1/sends", { template: "letter", to }, { "idempotency-key": to.email })),
    );
    this.accepted.push(...rows.map(({ email }) => email));
    this.singles += count;
  }

  /** Sends to people whose names come later: some at once, some at the next call, and the rest by `supplyNames`. */
  async sendAheadOfData(count: number) {
    const rows = this.newPeople(count);
    const to = rows.map(({ email }) => ({ email }));
    await this.#post("/v1/sends", { template: "patient", to }, { "idempotency-key": rows[0].email });
    this.accepted.push(...rows.map(({ email }) => email));
    this.held += count;
    await this.supplyNames(this.#nameless.splice(0, count / 4).concat(rows.splice(0, count / 2)));
    this.#nameless.push(...rows);
  }

  async supplyNames(rows = this.#nameless.splice(0)) {
    const operations = rows.map(({ email, name }) => ({ action: "identify", email, attributes: { name } }));
    await this.#post("/v1/batch", { operations });
  }

  get stillNameless() {
    return this.#nameless.length;
  }

  async startJourneys(count: number) {
    const rows = this.newPeople(count);
    const operations = rows.flatMap(({ email, name }) => [
      { action: "identify", email, attributes: { name } },
      { action: "event", person: { email }, name: "joined", id: email },
    ]);
    await this.#post("/v1/batch", { operations });
    this.accepted.push(...rows.flatMap(({ email }) => [email, email]));
    this.journeys += count;
  }

  #post(path: string, body: object, more = {}) {
    const headers = { authorization: `Bearer ${API_KEY}`, "content-type": "application/json", ...more };
    return waitFor(async () => {
      const answer = await fetch(`http://127.0.0.1:${this.#port}${path}`, {
        method: "POST",
        headers,
        body: JSON.stringify(body),
      });
      const text = await answer.text();
      if (!answer.ok) throw new Error(text);
      return true;
    });
  }
}
