import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import ts from "typescript";
import { expect, onTestFinished, test } from "vitest";
import { ApiError, createClient } from "../../shared/client/index.js";
import { ADMIN_KEY, SHIPPED, useApi } from "../api/harness.js";
import { runHere } from "../cli/harness.js";
import { CHECKOUT } from "../support/cli.js";
import { makeProject } from "../support/project.js";

const FILES = {
  ...SHIPPED,
  "templates/order receipt/template.yaml": `sms:
  body: >-
    {{ trigger.order.number }} {{ trigger.code }} {{ trigger.note.text | default: "" }} {{ trigger["it's"] | default: "" }}
    {% for item in trigger.items %}{{ item.name }}{% endfor %}`,
  "templates/hello/template.yaml": `sms: { body: "Hi {{ trigger.name | default: 'you' }}" }`,
  "templates/thanks/template.yaml": 'sms: { body: "{{ event.total }}" }\npush: { body: "{{ event.push_only }}" }',
  "templates/coupon/template.yaml": 'sms: { body: "{{ event.coupon }}" }',
  "campaigns/thanks.yaml": `trigger: { event: Order Completed }
if: event.total > 0
steps:
  - { send: thanks, channels: [sms] }
  - { send: coupon, if: event.coupon }
  - set: { shop: "{{ event.shop }}" }`,
};
const api = useApi({ files: FILES });

const ORDER = "order: { number: 1 }, items: [{ name: 'Tea', more: 1 }]";
const EVENT = "person: { id: 1 }, name: 'Order Completed'";
/** Each call, with what the compiler must say if it is to refuse it. */
const CALLS: [call: string, complaint?: RegExp][] = [
  [`send({ template: "order receipt", to: "a@example.com", trigger: { ${ORDER}, code: "A", unread: true } })`],
  [`send({ template: "order receipt", to: "a@example.com", trigger: { ${ORDER}, code: "A", note: { by: 1 } } })`],
  [`send({ template: "order receipt", to: "a@example.com", trigger: { ${ORDER} } })`, /'code' is missing/],
  [`send({ template: "order receipt", to: "a@example.com", trigger: { ${ORDER}, code: null } })`, /'null' is not/],
  [`send({ template: "order receipt", filter: {}, trigger: { order: {}, code: 1, items: [] } })`, /With<{ number: /],
  [
    `send({ template: "order receipt", filter: {}, trigger: { order: { number: 1 }, code: 1, items: [{}] } })`,
    /With<{ name: /,
  ],
  [`send({ template: "order receipt", trigger: { code: "A" }, to: [{ id: 1, trigger: { ${ORDER} } }] })`],
  [`send({ template: "order receipt", to: [{ id: 1, trigger: { ${ORDER} } }] })`, /'trigger' is missing/],
  [`send({ template: "shipped", to: { id: 1, trigger: { order: 1 } } })`],
  [`send({ template: "shipped", to: [{ id: 1, trigger: { order: 1 } }, { id: 2, trigger: {} }] })`, /order/],
  [`send({ template: "shipped", to: "a@example.com" })`, /'trigger' is missing/],
  [`send({ template: "shipped", to: "a@example.com", trigger: declared })`],
  [`send({ template: "shiped", to: "a@example.com", trigger: { order: 1 } })`, /shiped/],
  [`send({ template: "hello", to: "a@example.com" })`],
  [`send({ template: "hello", to: "a@example.com", trigger: { other: 1 } })`],
  [`track({ ${EVENT}, data: { total: 5, shop: "A", unread: 1 } })`],
  [`track({ ${EVENT}, data: { amount: 5, shop: "A" } })`, /'total' is missing/],
  [`track({ ${EVENT}, data: { total: 5 } })`, /'shop' is missing/],
  [`track({ ${EVENT} })`, /'data' is missing/],
  [`track({ person: { id: 1 }, name: "viewed", data: { page: 1 } })`],
];

test("the compiler refuses a send or an event that lacks a required key, and accepts one that has them", async () => {
  const { status, stdout } = await runHere(["types"], { cwd: api.dir });
  expect([status, stdout]).toEqual([0, (await api.get("/v1/types")).typescript]);

  const preamble = `import { createClient } from "dearly/client"; import type { Contracts } from "./dearly-types.js";
    const dearly = createClient<Contracts>({ url: "", key: "" }); declare const declared: Order; interface Order { order: number }
    createClient({ url: "", key: "" }).send({ template: "any", to: "a@example.com", trigger: { a: 1 } });`;
  const app = makeProject({
    "package.json": '{ "type": "module" }',
    "dearly-types.ts": stdout,
    "use.ts": [preamble.replaceAll("\n", ""), ...CALLS.map(([call]) => `dearly.${call};`)].join("\n"),
  });
  const program = ts.createProgram([join(app, "use.ts")], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es2023.d.ts", "lib.webworker.d.ts"],
    types: [],
    skipLibCheck: true,
    paths: { "dearly/client": [join(CHECKOUT, "shared/client/index.ts")] },
  });
  const said = new Map<string, string>();
  for (const { file, start, messageText } of ts.getPreEmitDiagnostics(program)) {
    const call = file?.fileName.endsWith("use.ts") && CALLS[file.getLineAndCharacterOfPosition(start!).line - 1]?.[0];
    said.set(call || `${file?.fileName}`, ts.flattenDiagnosticMessageText(messageText, "\n"));
  }
  const refused = CALLS.flatMap(([call, complaint]) => (complaint ? [[call, expect.stringMatching(complaint)]] : []));
  expect(Object.fromEntries(said)).toEqual(Object.fromEntries(refused));
});

test("types refuses a project with a mistake, and prints no half of a file", async () => {
  const cwd = makeProject({ ...SHIPPED, "templates/bad/template.yaml": 'sms: { body: "{% if %}" }' });
  expect(await runHere(["types"], { cwd })).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining("bad"),
  });
});

/** Passes each call on to the server, and then spoils the answers as it is told. */
async function proxy(faults: ("pass" | "drop" | "hang" | number)[]) {
  const server = createServer(async (request, response) => {
    const key = request.headers["idempotency-key"];
    const answer = await api.call("POST", request.url!, await text(request), {
      headers: key ? { "idempotency-key": String(key) } : {},
    });
    const fault = faults.shift() ?? "pass";
    if (fault === "drop") response.destroy();
    else if (typeof fault === "number") response.writeHead(fault).end("<h1>Bad gateway</h1>");
    else if (fault === "pass") response.writeHead(answer.status).end(JSON.stringify(answer.body));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as { port: number }).port}`;
}

test("a call whose answers are lost is repeated, and happens once", async () => {
  const faults: Parameters<typeof proxy>[0] = ["drop", 502];
  const client = createClient({ url: await proxy(faults), key: ADMIN_KEY });
  const send = await client.send({ template: "hello", to: "+14155550100" });
  expect((await api.get("/v1/sends")).items.map(({ id }) => id)).toEqual([send.id]);

  faults.push("drop");
  expect(await client.track({ person: { id: "7" }, name: "viewed" })).toMatchObject({ duplicate: true });
  expect((await api.get("/v1/people/7/events")).items).toHaveLength(1);

  const direct = createClient({ url: `${api.server.url}/`, key: ADMIN_KEY });
  expect(await direct.identify({ id: 7, attributes: { plan: "pro" } })).toMatchObject({ created: false });
  expect(await direct.getSend(send.id)).toMatchObject({ template: "hello" });
});

test("a refusal is not repeated, and giving up names the key with which to try again", async () => {
  const faults: Parameters<typeof proxy>[0] = ["pass", 503];
  const url = await proxy(faults);
  const refused = createClient({ url, key: ADMIN_KEY }).send({ template: "nope", to: "a@example.com" });
  await expect(refused).rejects.toMatchObject({
    status: 404,
    code: "not_found",
    message: expect.stringContaining("nope"),
  });
  expect(faults.splice(0)).toEqual([503]);

  faults.push("hang", "hang");
  const request = { template: "hello", to: "+14155550101" };
  const error = await createClient({ url, key: ADMIN_KEY, retries: 0, timeoutMs: 50 })
    .send(request)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ApiError);
  expect(error).toMatchObject({ status: null, code: "unreachable", idempotencyKey: expect.any(String) });
  const signal = AbortSignal.timeout(50);
  await expect(createClient({ url, key: ADMIN_KEY }).send(request, { signal })).rejects.toHaveProperty(
    "name",
    "TimeoutError",
  );
  expect(() => createClient({ url: "dearly.example.com", key: "k" })).toThrow("url must be");
});
