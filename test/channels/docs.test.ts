import { generateKeyPairSync } from "node:crypto";
import { generateVAPIDKeys } from "web-push";
import { expect, test } from "vitest";
import { feedbackRequestSchema } from "../../services/api/schemas/consent.js";
import { loadProject } from "../../shared/config/project.js";
import { openProvider } from "../../shared/pipeline/runtime/providers.js";
import { blocksOf } from "../support/docs.js";
import { makeProject } from "../support/project.js";
import { envelope, go, own } from "./envelopes.js";
import { pemOf, startService } from "./servers/service.js";
import { newSecret } from "./servers/webhook.js";

const example = (page, language) => blocksOf(`reference/${page}.md`).find((block) => block.language === language).code;

test("each provider in channels.md can be set up", async () => {
  const rsa = pemOf(generateKeyPairSync("rsa", { modulusLength: 1024 }).privateKey);
  const { publicKey, privateKey } = generateVAPIDKeys();
  const dir = makeProject({
    "dearly.yaml": example("channels", "yaml"),
    "keys/dkim.pem": rsa,
    "keys/firebase.json": JSON.stringify({ project_id: "shop", client_email: "push@shop.example", private_key: rsa }),
    "keys/apns.p8": pemOf(generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey),
  });
  const logins = { MAIL_PASSWORD: "p", TWILIO_ACCOUNT_SID: "AC1", TWILIO_AUTH_TOKEN: "t" };
  const keys = { VAPID_PUBLIC_KEY: publicKey, VAPID_PRIVATE_KEY: privateKey, CRM_WEBHOOK_SECRET: newSecret() };
  const project = await loadProject({ dir, env: { ...logins, ...keys } });
  // Setting a provider up connects to nothing.
  const providers = await Promise.all(Object.keys(project.providers).map((name) => openProvider({ project }, name)));
  expect(providers.map(({ channels, platforms }) => (platforms ?? channels).join()).join(" ")).toBe(
    "email sms android ios web webhook in_app",
  );
});

test("the plugin in channels.md sends, from its file", async () => {
  const gateway = await own(startService(({ body }, accept) => accept(JSON.parse(body), { status: 200, body: "Ok" })));
  const dir = makeProject({
    "gateway.mjs": example("channels", "js"),
    "dearly.yaml": `plugins: [gateway.mjs]\nproviders:\n  texts: { type: gateway, url: "${gateway.url}" }`,
  });
  const provider = await openProvider({ project: await loadProject({ dir, env: {} }) }, "texts");
  const send = () => provider.send(envelope({ channel: "sms", body: "Hi" }, { to: "+14155550123" }), go);
  gateway.fail({ status: 429 });
  expect([await send(), await send()]).toMatchObject([{ outcome: "retry" }, { outcome: "sent", reply: "200 Ok" }]);
  expect(gateway.received).toEqual([{ to: "+14155550123", text: "Hi", reference: "abc-1" }]);
});

test("the settings and the report in consent.md are valid", async () => {
  const dir = makeProject({ "dearly.yaml": example("consent", "yaml") });
  const project = await loadProject({ dir, env: { STATUS_WEBHOOK_SECRET: newSecret() } });
  expect(project.frequencyCaps).toMatchObject([{ channel: "sms", max: 2 }]);
  expect(feedbackRequestSchema.parse(JSON.parse(example("consent", "json")))).toMatchObject({ type: "hard_bounce" });
});

test.each(["email-services.md", "failover.md"])("each provider in %s can be set up", async (page) => {
  const examples = blocksOf(`reference/${page}`).filter(({ language }) => language === "yaml");
  expect(examples).not.toEqual([]);
  for (const { code } of examples) {
    const env = Object.fromEntries([...code.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => [name, "made-up"]));
    const project = await loadProject({ dir: makeProject({ "dearly.yaml": code }), env });
    expect((await openProvider({ project }, "mail")).channels).toEqual(["email"]);
  }
});
