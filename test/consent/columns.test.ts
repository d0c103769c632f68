import { Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { toImport } from "../../shared/audience/consent/unsubscribed.js";
import type { AudienceFile, AudienceFileOptions } from "../../shared/audience/file.js";
import { listDeliveries, openAudienceFile, preflight, send, waitForSend, inlineTemplate } from "../../shared/index.js";
import { importPeople } from "../../shared/pipeline/ingest/import.js";
import { showDelivery } from "../../shared/pipeline/sends/deliveries.js";
import { retrySend } from "../../shared/pipeline/sends/retry.js";
import { useApi } from "../api/harness.js";
import { runCli } from "../support/cli.js";
import { makeProject } from "../support/project.js";
import { waitFor } from "../support/wait.js";
import { OFFER, RECEIPT, TEXT } from "./harness.js";

const api = useApi({
  worker: true,
  settings: { outbox: true, default_country: "US" },
  files: {
    "templates/offer/template.yaml": "email:\n  from: shop@example.com\n  subject: Sale\n",
    "templates/offer/email.txt": "Sale",
    "campaigns/spring.yaml": "trigger: broadcast\nsteps:\n  - send: offer\n",
  },
});

async function withFile<Result>(
  text: string,
  use: (file: AudienceFile) => Promise<Result>,
  options?: AudienceFileOptions,
) {
  const file = await openAudienceFile(Readable.from([Buffer.from(text)]), { label: "people.csv", ...options });
  return use(file).finally(() => file.close());
}

async function fatesIn(id: string): Promise<string> {
  await waitForSend(api.dearly, id);
  const { items } = await listDeliveries(api.dearly, { send: id, oldestFirst: true });
  return items
    .toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0))
    .map(({ status, reason }) => reason ?? status)
    .join(" ");
}

const sendTo = (fields, text: string, options?: AudienceFileOptions) =>
  withFile(
    text,
    async (audience) => (await send(api.dearly, { template: inlineTemplate("note", fields), audience })).send,
    options,
  );
const fates = async (fields, text: string, options?: AudienceFileOptions) =>
  fatesIn((await sendTo(fields, text, options)).id);
const importing = (text: string, options?: AudienceFileOptions) =>
  withFile(text, async (file) => ({ ...(await importPeople(api.dearly, file)), warnings: file.warnings }), options);
const identify = (body) => api.post("/v1/people", body);
const uploadOf = async (text: string) => ({ id: (await api.post("/v1/uploads", text)).id });

const exportOf = (name: string) => `Email,Phone,Member status,SMS opt out
in@${name}.example,+14155550141,subscribed,
left@${name}.example,,unsubscribed,
gone@${name}.example,,cleaned,
cross@${name}.example,,complained,
quiet@${name}.example,+1415555015${name.length},subscribed,yes
`;

describe("an export's consent", () => {
  test("holds in a send, by channel, and lets receipts through to those who only unsubscribed", async () => {
    const text = exportOf("s");
    expect(await fates(OFFER, text)).toBe("sent unsubscribed suppressed suppressed sent");
    expect(await fates(RECEIPT, text)).toBe("sent sent suppressed suppressed sent");
    expect(await fates(TEXT, text)).toBe("sent no_address no_address no_address unsubscribed");

    const report = await withFile(text, (audience) => preflight(api.dearly, { template: "offer", audience }));
    expect(report.counts).toEqual({ ready: 2, failed: 0, skipped: 3 });
    expect(report.warnings).toEqual([
      expect.stringMatching(/^Column "Member status" is read as consent: 3 people/),
      'Column "SMS opt out" is read as consent: 1 person gets no marketing by SMS.',
    ]);
    expect((await sendTo(OFFER, text)).warnings).toEqual(report.warnings);
  });

  test("is stored by an import, and no later yes undoes it", async () => {
    const { warnings } = await api.post("/v1/people/import", { upload: await uploadOf(exportOf("im")) });
    expect(warnings).toHaveLength(2);
    await importing("email,member_status\nleft@im.example,subscribed\n");
    await identify({ email: "left@im.example", attributes: { member_status: "active" } });

    const text = ["email", ...["in", "left", "gone", "cross", "quiet"].map((name) => `${name}@im.example`)].join("\n");
    expect(await fates(OFFER, text)).toBe("sent unsubscribed suppressed suppressed sent");
    expect(await fates(RECEIPT, text)).toBe("sent sent suppressed suppressed sent");
    expect(await fates(TEXT, "email\nquiet@im.example\n")).toBe("unsubscribed");
    expect(await api.get("/v1/suppressions/cross@im.example")).toMatchObject({ cause: "complaint" });
    expect((await api.get("/v1/people/gone@im.example")).attributes).toMatchObject({ member_status: "cleaned" });
  });

  test("is stored for a duplicate row, and for a row that becomes no profile", async () => {
    await importing("email,phone,unsubscribed\ntwice@example.com,,no\ntwice@example.com,,Y\n,+14155550160,1\n");
    expect(await fates(OFFER, "email\ntwice@example.com\n")).toBe("unsubscribed");
    expect(await fates(TEXT, "phone\n+14155550160\n")).toBe("unsubscribed");
  });

  test("can be given for a whole file, whatever its cells say and however they are mapped", async () => {
    const importAsLeft = (text: string, options?: AudienceFileOptions) =>
      withFile(text, async (file) => importPeople(api.dearly, await toImport(file, { unsubscribed: true })), options);
    await identify({ id: "stored-leaver", email: "a@left.example" });
    await importAsLeft("A@Left.example\nb@left.example\n");
    await importAsLeft("email,unsubscribed\nc@left.example,no\n");
    await importAsLeft("email,Left\nd@left.example,yes\n", { map: { Left: "unsubscribed:attribute" } });
    await importAsLeft("phone\n+14155550171\n");
    await importing("email,status\na@left.example,subscribed\n");

    const text = ["email", ..."abcd".split("").map((name) => `${name}@left.example`)].join("\n");
    expect(await fates(OFFER, text)).toBe("unsubscribed unsubscribed unsubscribed unsubscribed");
    expect(await fates(RECEIPT, text)).toBe("sent sent sent sent");
    expect(await fates(TEXT, "phone\n+14155550171\n")).toBe("unsubscribed");
  });

  test.each([
    ["Unsubscribes (1).csv", true],
    ["opt-outs.txt", true],
    ["do_not_mail.csv", true],
    ["subscribed_export.csv", false],
    ["sunsubway.csv", false],
  ])("is asked about when a file named %s has none: %s", async (label, isAsked) => {
    const warnings = await withFile("a@example.com\n", async (file) => (await toImport(file, {})).warnings, { label });
    expect(warnings?.join().includes("--unsubscribed")).toBe(isAsked);
  });

  test("wins when two rows name one stored person", async () => {
    await identify({ id: "both", email: "both@example.com" });
    const rows = [{ id: "both" }, { email: "both@example.com", opted_out: "yes" }];
    expect(await fates(OFFER, JSON.stringify(rows))).toBe("unsubscribed");
  });

  test("holds in a retry with fixed rows", async () => {
    const needsName = { email: { ...OFFER.email, text: "{{ customer.name }}" } };
    const { id } = await sendTo(needsName, "email,name\nr1@example.com,\nr2@example.com,\n");
    await waitForSend(api.dearly, id);
    const fixed = "email,name,status\nr1@example.com,Al,active\nr2@example.com,Bo,cancelled\n";
    const { warnings } = await withFile(fixed, (audience) => retrySend(api.dearly, id, { audience }));
    expect(warnings).toEqual([expect.stringContaining('Column "status" may be consent')]);
    expect(await fatesIn(id)).toBe("sent unsubscribed");
  });

  test("holds in a campaign's broadcast", async () => {
    const upload = await uploadOf("email,opt_out\nb1@example.com,\nb2@example.com,\nb2@example.com,x\n");
    await api.post("/v1/campaigns/spring/broadcasts", { upload });
    const fateOf = async (to: string) => {
      const [delivery] = (await api.get(`/v1/deliveries?to=${to}`)).items;
      return delivery?.finished_at && (delivery.reason ?? delivery.status);
    };
    expect(await waitFor(() => fateOf("b1@example.com"))).toBe("sent");
    expect(await waitFor(() => fateOf("b2@example.com"))).toBe("unsubscribed");
  });

  test("that was imported in doubt is undone by the --map that settles it, and a click is not", async () => {
    const text = "email,status\nd1@example.com,active\nd2@example.com,cancelled\nd3@example.com,cancelled\n";
    const everyone = "email\nd1@example.com\nd2@example.com\nd3@example.com\n";
    await importing(text);
    expect(await fates(OFFER, everyone)).toBe("sent unsubscribed unsubscribed");
    await api.post("/v1/people/d3@example.com/unsubscribes", {});
    await importing(text, { map: { status: "status:attribute" } });
    expect(await fates(OFFER, everyone)).toBe("sent sent unsubscribed");
    expect((await api.get("/v1/people/d2@example.com")).attributes).toEqual({
      email: "d2@example.com",
      status: "cancelled",
    });
  });
});

describe("a call's consent", () => {
  test.each(["Y", "2026-05-01", "never again"])("unsubscribed: %s is read as in a file", async (unsubscribed) => {
    const email = `${unsubscribed.length}@calls.example`;
    const { id } = await api.post("/v1/sends", { template: "offer", to: { email, unsubscribed } });
    expect(await fatesIn(id)).toBe("unsubscribed");
    await identify({ email, attributes: { unsubscribed } });
    expect(await fates(OFFER, `email\n${email}\n`)).toBe("unsubscribed");
  });

  test("follows an application's own switches both ways", async () => {
    const after = async (attributes) => {
      await identify({ email: "switch@example.com", attributes });
      return fates(OFFER, "email\nswitch@example.com\n");
    };
    expect(await after({ status: "cancelled" })).toBe("sent");
    expect(await after({ acceptsMarketing: false, optedOut: true })).toBe("unsubscribed");
    expect(await after({ acceptsMarketing: true })).toBe("unsubscribed");
    expect(await after({ optedOut: false })).toBe("sent");
  });
});

test("doctor finds opt-outs that are only attributes, and its command applies them", async () => {
  await api.dearly.db.rows(
    `INSERT INTO people (email, attributes)
     SELECT email, jsonb_build_object('email', email, 'standing', standing)
     FROM unnest($1::text[], $2::text[]) AS old (email, standing)`,
    [
      ["o1@example.com", "o2@example.com", "o3@example.com"],
      ["Unsubscribed", "hard bounce", "subscribed"],
    ],
  );
  const cwd = makeProject({ "dearly.yaml": stringify({ database_url: api.dearly.db.url }) });
  const finding = async () =>
    JSON.parse((await runCli(["doctor", "--json"], { cwd })).stdout).checks.find(({ check }) => check === "consent");

  const { status, detail } = await finding();
  expect({ status, detail }).toEqual({ status: "warning", detail: expect.stringContaining("standing (2 people)") });
  expect(await runCli(["consent", "apply", "standng"], { cwd })).toMatchObject({ status: 2 });
  expect(await runCli(detail.slice(detail.indexOf("consent apply")).split(" "), { cwd })).toMatchObject({ status: 0 });
  expect(await fates(OFFER, "email\no1@example.com\no2@example.com\no3@example.com\n")).toBe(
    "unsubscribed suppressed sent",
  );
  expect(await finding()).toMatchObject({ status: "ok" });
});

test("a template does not see a row's note", async () => {
  const dump = { ...RECEIPT, email: { ...RECEIPT.email, text: "{{ customer | json }}" } };
  const { id } = await sendTo(dump, "email,opt_out\nnoted@example.com,\nnoted@example.com,1\n");
  await waitForSend(api.dearly, id);
  const [delivery] = (await listDeliveries(api.dearly, { send: id })).items;
  const shown = JSON.stringify(await showDelivery(api.dearly, delivery?.id ?? ""));
  expect(shown).toContain("noted@example.com");
  expect(shown).not.toContain("dearly_consent");
});

test("a channel with no address for anyone names the likely columns", async () => {
  const text = "email,Reach me on\nhint@example.com,+1 202 555 0133\n";
  expect((await sendTo(TEXT, text)).warnings).toEqual([expect.stringContaining('--map "Reach me on=phone"')]);
  expect((await sendTo(RECEIPT, text)).warnings).toEqual([]);
});

describe("the right person", () => {
  const answers = "No.,ID,Email\nx,1,new1@example.com\ny,2,new2@example.com\n";

  test("is not found by a row number", async () => {
    await importing("id,email,points\n2,old2@example.com,40\n");
    const refusal = /column "ID" seems to count rows.*line 3.*--map "ID=row_number".*--map "ID=id"/;
    await expect(sendTo(RECEIPT, answers)).rejects.toThrow(refusal);
    await expect(importing(answers)).rejects.toThrow(refusal);
    expect((await api.get("/v1/people?q=new1")).items).toEqual([]);

    expect((await sendTo(RECEIPT, answers, { map: { ID: "row_number" } })).warnings).toEqual([]);
    const { warnings } = await importing(answers, { map: { ID: "id" } });
    expect(warnings).toEqual([expect.stringMatching(/^Line 3 has the id of a stored person with another email/)]);
    expect((await api.get("/v1/people/2")).attributes).toMatchObject({ email: "new2@example.com", points: "40" });
  });

  test("is in doubt, with a warning, where another kind of id has another email", async () => {
    await importing("id,email\n501,m1@example.com\n502,m2@example.com\n503,m3@example.com\n");
    const { warnings } = await sendTo(
      RECEIPT,
      "id,email\n501,x1@example.com\n502,M2@example.com\n503,x3@example.com\n",
    );
    expect(warnings).toEqual([expect.stringMatching(/^2 rows \(lines 2, 4\) have the id of a stored person/)]);
  });

  test("is texted in their own country, through the API too", async () => {
    const phoneAfter = async (id: string, attributes) => {
      await identify({ id, attributes });
      return (await api.get(`/v1/people/${id}`)).attributes.phone;
    };
    expect(await phoneAfter("uk", { phone: "2079460123", country: "uk" })).toBe("+442079460123");
    expect(await phoneAfter("lost", { phone: "2079460123", country: "Narnia" })).toBe("2079460123");
    await identify({ id: "later", attributes: { country: "GB" } });
    expect(await phoneAfter("later", { phone: "2079460123" })).toBe("+442079460123");
    expect(await phoneAfter("home", { phone: "2079460123" })).toBe("+12079460123");
  });
});
