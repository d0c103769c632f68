import { once } from "node:events";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import {
  APIClient,
  IdentifierType,
  SendEmailRequest,
  SendInboxMessageRequest,
  SendPushRequest,
  SendSMSRequest,
  TrackClient,
} from "customerio-node";
import { simpleParser } from "mailparser";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { startSmtp } from "../support/smtp.js";
import { waitFor } from "../support/wait.js";
import { ADMIN_KEY, useApi } from "./harness.js";

const smtp = await startSmtp();
afterAll(() => smtp.stop());

const api = useApi({
  worker: true,
  settings: { object_types: { account: { id: 1 } }, providers: { mail: { type: "smtp", url: smtp.url } } },
  files: {
    "campaigns/sale.yaml": "id: 12\ntrigger: broadcast\nsteps:\n  - send: sale\n",
    "templates/sale/template.yaml": 'in_app: { body: "{{ trigger.off }}% off" }',
    "templates/3-reset/template.yaml": `dialect: customerio
email: { from: "help@example.com", subject: "Code {{ trigger.code }} for {{ customer.name }}" }
sms: { body: "Code {{ trigger.code }}" }
push: { title: "Reset", body: "Code {{ trigger.code }}" }
in_app: { body: "Code {{ trigger.code }}" }
locales:
  fr: { sms: { body: "Le code {{ trigger.code }}" } }
`,
    "templates/3-reset/email.html": "<p>{{ trigger.code }} is for delivery {{ delivery_id }}</p>",
  },
});

// Every client is given a URL on loopback.
const track = (url = api.server.url, key = ADMIN_KEY) =>
  new TrackClient("site", key, { url: `${url}/customerio/api/v1` });
const app = (url = api.server.url) => new APIClient(ADMIN_KEY, { url: `${url}/customerio/v1` });
const person = (name: string) => api.get(`/v1/people/${encodeURIComponent(name)}`);
const exists = async (name: string) => (await api.call("GET", `/v1/people/${name}`)).status === 200;
const refusal = (statusCode: number, words: string) => ({ statusCode, message: expect.stringContaining(words) });
const reset = (fields: object) => ({ transactional_message_id: 3, message_data: { code: 42 }, ...fields }) as never;

async function outcomeOf(answer: Promise<Record<string, unknown>>) {
  const { delivery_id } = await answer;
  const [delivery] = await api.delivered((await api.get(`/v1/deliveries/${delivery_id}`)).send);
  return delivery;
}

describe("the Track client", () => {
  test("identifies by id or email, and reads attributes back as text", async () => {
    expect(await track().identify("Kim@example.com", { plan: "pro", seats: 3 })).toEqual({});
    await track().identify(5, { email: "kim@example.com", tags: ["a"] });
    await track().identify("nobody", { _update: true, plan: "pro" });
    expect(await exists("nobody")).toBe(false);

    const { customer } = await app().getAttributes(5);
    expect(customer).toMatchObject({
      id: "5",
      unsubscribed: false,
      attributes: { plan: "pro", seats: "3", tags: '["a"]' },
    });
    await track().identify(`cio_${customer.identifiers.cio_id}`, { plan: "max" });
    expect((await app().getAttributes("kim@example.com", IdentifierType.Email)).customer.attributes.plan).toBe("max");
  });

  test("unsubscribes and subscribes again through the attribute", async () => {
    const unsubscribedAfter = async (unsubscribed: unknown) => {
      await track().identify("fickle", { unsubscribed });
      return (await app().getAttributes("fickle")).customer.unsubscribed;
    };
    expect([await unsubscribedAfter("1"), await unsubscribedAfter(false)]).toEqual([true, false]);

    // What they chose in another way stands.
    await api.post("/v1/people/fickle/unsubscribes", { channel: "email" });
    expect(await unsubscribedAfter(false)).toBe(true);
    await api.delete("/v1/people/fickle/unsubscribes?channel=*&topic=*");
    expect(await unsubscribedAfter(false)).toBe(false);
  });

  test("tracks events once by id, and makes a bare profile for them", async () => {
    for (const total of [5, 6]) await track().track("a/b", { name: "paid", id: "e1", data: { total } });
    await track().trackPageView("a/b", "/pricing");
    expect((await api.get("/v1/people/a%2Fb/events")).items).toMatchObject([
      { name: "/pricing" },
      { data: { total: 5 } },
    ]);
  });

  test("adds and deletes devices, merges, destroys and suppresses", async () => {
    await track().addDevice("old", "tok/1", "ios");
    await track().addDevice("old", "tok2", "android", { last_used: 1_700_000_000 });
    await track().deleteDevice("old", "tok/1");
    await track().identify("new", {});
    await track().mergeCustomers(IdentifierType.Id, "new", IdentifierType.Id, "old");
    expect([(await person("new")).devices, await exists("old")]).toMatchObject([[{ token: "tok2" }], false]);

    await track().destroy("new");
    expect(await exists("new")).toBe(false);
    await track().suppress("new");
    await track().identify("new", {});
    expect(await exists("new")).toBe(false);
    await expect(app().sendSMS(new SendSMSRequest(reset({ identifiers: { id: "new" } })))).rejects.toMatchObject(
      refusal(400, "suppressed"),
    );
    await track().unsuppress("new");
    await track().identify("new", {});
    expect(await exists("new")).toBe(true);
  });

  test("keeps a batch's good items, and names the bad ones", async () => {
    const acme = { object_type_id: "1", object_id: "acme" };
    const member = { type: "person", identifiers: { id: "member" } };
    const cio_relationships = [{ identifiers: { id: "member" }, relationship_attributes: { role: "admin" } }];
    const answer = await track().batch([
      { ...member, action: "identify", attributes: { name: "Mo" } },
      { ...member, action: "event" },
      { type: "object", action: "identify", identifiers: acme, attributes: { tier: "gold" }, cio_relationships },
      { type: "object", action: "delete", identifiers: { ...acme, object_type_id: "9" } },
      { ...member, action: "add_device", device: { token: "m1", platform: "ios" } },
    ] as never);
    expect(answer.errors).toMatchObject([
      { batch_index: 1, field: "name" },
      { batch_index: 3, message: expect.stringContaining("object_types") },
    ]);
    expect(await person("member")).toMatchObject({
      attributes: { name: "Mo" },
      devices: [{ token: "m1" }],
      relationships: [{ attributes: { role: "admin" }, object: { type: "account", attributes: { tier: "gold" } } }],
    });

    await track().entity({
      ...member,
      action: "delete_relationships",
      cio_relationships: [{ identifiers: acme }],
    } as never);
    expect((await person("member")).relationships).toEqual([]);
    await track().identify("member", {
      cio_relationships: { action: "add_relationships", relationships: [{ identifiers: acme }] },
    });
    expect((await person("member")).relationships).toHaveLength(1);
  });
});

describe("the App client", () => {
  test("sends a numbered message with an attachment, even to someone who unsubscribed", async () => {
    await track().identify("lee", { email: "lee@example.com", name: "Lee", unsubscribed: true });
    const email = new SendEmailRequest(reset({ to: "Lee <work@example.com>", identifiers: { id: "lee" } }));
    email.attach("note.txt", "attached words");
    const { delivery_id, queued_at } = await app().sendEmail(email);

    const mail = await waitFor(() => smtp.received.find(({ to }) => to.includes("work@example.com")));
    const { subject, text, attachments } = await simpleParser(mail.raw);
    expect([subject, text?.trim()]).toEqual(["Code 42 for Lee", `42 is for delivery ${delivery_id}`]);
    expect(attachments.map(({ content }) => String(content))).toEqual(["attached words"]);
    await waitFor(async () => (await app().getMessage(delivery_id)).message.metrics.sent);
    expect((await app().getMessage(delivery_id)).message).toMatchObject({
      customer_id: "lee",
      subject,
      created: queued_at,
    });

    const polite = reset({ to: "lee@example.com", identifiers: { id: "lee" }, send_to_unsubscribed: false });
    expect(await outcomeOf(app().sendEmail(new SendEmailRequest(polite)))).toMatchObject({ reason: "unsubscribed" });
  });

  test("sends content with no template to each address, and reports missing data as a failure", async () => {
    await track().identify("jo@example.com", { name: "Jo" });
    const content = { identifiers: { email: "jo@example.com" }, from: "a@example.com", body: "<p>Hi</p>" };
    await app().sendEmail(
      new SendEmailRequest({ ...content, to: "one@example.com, two@example.com", subject: "For {{ customer.name }}" }),
    );
    for (const address of ["one@example.com", "two@example.com"]) {
      const mail = await waitFor(() => smtp.received.find(({ to }) => to.includes(address)));
      expect(String(mail.raw)).toContain("Subject: For Jo");
    }

    const failed = await outcomeOf(
      app().sendEmail(new SendEmailRequest({ ...content, to: "jo@example.com", subject: "{{ customer.age }}" })),
    );
    expect((await app().getMessage(failed.id)).message).toMatchObject({
      failure_message: expect.stringContaining("customer.age"),
      metrics: { failed: expect.any(Number) },
    });
  });

  test("sends SMS, push and inbox messages", async () => {
    const identifiers = { id: "mobile" };
    const sms = new SendSMSRequest(reset({ identifiers, to: "+14155552671", language: "fr" }));
    expect(await outcomeOf(app().sendSMS(sms))).toMatchObject({ to: "+14155552671", sms: { body: "Le code 42" } });
    const inbox = new SendInboxMessageRequest(reset({ identifiers }));
    expect(await outcomeOf(app().sendInboxMessage(inbox))).toMatchObject({
      status: "sent",
      in_app: { body: "Code 42" },
    });

    for (const token of ["tablet", "phone"]) await track().addDevice("mobile", token, "ios");
    const pushed = await outcomeOf(
      app().sendPush(new SendPushRequest(reset({ identifiers, to: "last_used", title: "New" }))),
    );
    expect(pushed.push).toMatchObject({ title: "New", body: "Code 42" });
    expect((await api.get(`/v1/deliveries/${pushed.id}`)).devices).toMatchObject([{ token: "phone" }]);
  });

  test.each([
    [{ transactional_message_id: 8 }, '"8-welcome"'],
    [{ transactional_message_id: "3-rest" }, "Did you mean 3-reset?"],
    [{ to: "nope" }, "email addresses"],
    [{ queue_draft: true }, "queue_draft is not supported"],
    [{ identifiers: {} }, "one of id, email and cio_id"],
  ])("is told why an email with %j is refused", async (fields, words) => {
    const email = new SendEmailRequest(reset({ to: "a@example.com", identifiers: { id: 1 }, ...fields }));
    await expect(app().sendEmail(email)).rejects.toMatchObject(refusal(400, words));
  });
});

describe("a broadcast", () => {
  const inboxOf = (id: string, count: number) =>
    waitFor(async () => {
      const { items } = await api.get(`/v1/people/${id}/inbox`);
      return items.length === count && items.map((item: { body: string }) => item.body).sort();
    });

  test("reaches people by id, by email, with their own data, or by attribute", async () => {
    await track().identify("fan", { email: "fan@example.com", club: "yes" });
    const { id } = await app().triggerBroadcast(12, { off: 1 }, { ids: ["fan", "stranger"], id_ignore_missing: true });
    expect(id).toBeTypeOf("number");
    await app().triggerBroadcast(12, { off: 2 }, { emails: ["FAN@example.com"] });
    await app().triggerBroadcast("sale", { off: 0 }, { per_user_data: [{ id: "fan", data: { off: 3 } }] });
    await app().triggerBroadcast(
      12,
      { off: 4 },
      { and: [{ attribute: { field: "club", operator: "eq", value: "yes" } }] },
    );
    expect(await inboxOf("fan", 4)).toEqual(["1% off", "2% off", "3% off", "4% off"]);
    expect(await exists("stranger")).toBe(false);
  });

  test("is refused for an unknown person or a segment", async () => {
    await expect(app().triggerBroadcast(12, {}, { ids: ["stranger"] })).rejects.toMatchObject(refusal(422, "stranger"));
    await expect(app().triggerBroadcast(12, {}, { segment: { id: 1 } })).rejects.toMatchObject(
      refusal(400, "no segments"),
    );
  });
});

describe("a retry after a lost answer", () => {
  /** A proxy to the server that drops the answer to every first attempt. */
  async function lossyUrl() {
    const proxy = createServer((incoming, outgoing) => {
      const { url, method, headers } = incoming;
      const forwarded = request(api.server.url + url, { method, headers, agent: false }, (answer) => {
        if (headers["x-retry-count"]) answer.pipe(outgoing.writeHead(answer.statusCode ?? 500, answer.headers));
        else answer.resume().on("end", () => outgoing.destroy());
      });
      incoming.pipe(forwarded);
    });
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void proxy.close().closeAllConnections());
    return `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
  }

  test("is the same send, while a second call or other content is a new one", async () => {
    const lossy = app(await lossyUrl());
    const email = (subject: string) =>
      new SendEmailRequest(reset({ to: "retry@example.com", identifiers: { id: "r" }, subject }));
    const ids = [];
    for (const subject of ["A", "A", "B"]) ids.unshift((await lossy.sendEmail(email(subject))).delivery_id);
    expect((await api.get("/v1/deliveries?to=retry@")).items).toMatchObject(ids.map((id) => ({ id })));
  });

  test("is the same send when it meets its first attempt, in one server or two, among other calls", async () => {
    await track().identify("crowd", {});
    const servers = [api, await api.another()];
    const calls = Array.from({ length: 30 }, (_, n) => {
      const body = reset({ to: `crowd${n % 10}@example.com`, identifiers: { id: "crowd" }, subject: `No. ${n % 5}` });
      return servers[n % 3 === 0 ? 1 : 0]?.post("/customerio/v1/send/email", body, {
        headers: { "x-retry-count": "1" },
      });
    });
    const answers = await Promise.all(calls);
    const { items } = await api.get("/v1/deliveries?to=crowd");
    expect(items).toHaveLength(10);
    expect(answers.map(({ delivery_id }) => items.find(({ id }: { id: string }) => id === delivery_id).to)).toEqual(
      answers.map((_, n) => `crowd${n % 10}@example.com`),
    );
  });

  test("is sent when its first attempt never arrived", async () => {
    const body = reset({ to: "late@example.com", identifiers: { id: "r" } });
    await api.post("/customerio/v1/send/email", body, { headers: { "x-retry-count": "1" } });
    expect((await api.get("/v1/deliveries?to=late@")).items).toHaveLength(1);
  });

  test("is the same broadcast", async () => {
    await track().identify("once", {});
    await app(await lossyUrl()).triggerBroadcast(12, { off: 5 }, { ids: ["once"] });
    expect((await api.get("/v1/people/once/export")).journeys).toHaveLength(1);
  });

  test("is the same event", async () => {
    const lossy = track(await lossyUrl());
    for (const total of [1, 1, 2]) await lossy.track("retrier", { name: "paid", data: { total } });
    expect((await api.get("/v1/people/retrier/events")).items).toHaveLength(3);
  });
});

test("what Dearly cannot do is refused in words that the client shows", async () => {
  await expect(track().addCustomersToSegment(1, ["a"])).rejects.toMatchObject(refusal(404, "does not support POST"));
  await expect(track().trackAnonymous("a", { name: "seen" })).rejects.toMatchObject(refusal(404, "does not support"));
  await expect(app().listExports()).rejects.toMatchObject(refusal(404, "does not support GET"));
  await expect(track().identify(1, { cio_subscription_preferences: {} })).rejects.toMatchObject(
    refusal(400, "consent"),
  );
  await expect(track(api.server.url, "wrong").identify(1, {})).rejects.toMatchObject(
    refusal(401, "unknown or revoked"),
  );
});

describe("an email's addresses", () => {
  const email = (fields: object) =>
    api.post("/customerio/v1/send/email", { from: "shop@example.com", subject: "Hello", body: "<p>Hi</p>", ...fields });
  const arrived = async (address: string) => simpleParser((await waitFor(() => smtp.receivedBy(address)[0])).raw);

  test("never bring in the profile of someone else who has one", async () => {
    await track().identify("child@example.com", { name: "Kit" });
    await track().identify("parent@example.com", { name: "Pat", plan: "gold" });
    const subject = "{{ customer.name }} has {{ customer.plan | default: 'no plan' }}";
    const { delivery_id } = await email({
      identifiers: { email: "child@example.com" },
      to: "parent@example.com",
      subject,
    });
    expect((await arrived("parent@example.com")).subject).toBe("Kit has no plan");
    expect((await api.get(`/v1/deliveries/${delivery_id}`)).person).toBe((await person("child@example.com")).dearly_id);
  });

  test("give a copy once, however many are in to", async () => {
    await email({ identifiers: { id: "two" }, to: "two-a@example.com, two-b@example.com", bcc: "audit@example.com" });
    await Promise.all([arrived("two-a@example.com"), arrived("two-b@example.com")]);
    expect(smtp.receivedBy("audit@example.com")).toHaveLength(1);
  });

  test("may come with unset fields, and with base64 in lines", async () => {
    const unset = { identifiers: { id: "lines", email: null }, transactional_message_id: "" };
    await email({ ...unset, to: "lines@example.com", attachments: { "a.txt": "aGVs\r\nbG8=\n" } });
    expect((await arrived("lines@example.com")).attachments[0]?.content.toString()).toBe("hello");
  });
});

test("one of Customer.io's own ids in a path is refused, and makes no person", async () => {
  await expect(track().identify("cio_a3000001", { plan: "pro" })).rejects.toThrow("own id");
  expect(await exists("cio_a3000001")).toBe(false);
});
