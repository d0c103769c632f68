import { generateKeyPairSync } from "node:crypto";
import { spf } from "mailauth/lib/spf/index.js";
import { expect, test } from "vitest";
import { checkDomains } from "../../services/cli/doctor/domains.js";
import { checkOwnKey, checkServiceKey } from "../../shared/channels/dns/dkim.js";
import { checkDmarc } from "../../shared/channels/dns/dmarc.js";
import { checkSpf } from "../../shared/channels/dns/spf.js";
import { txtLookup } from "../../shared/channels/dns/txt.js";
import { defineProject } from "../../shared/index.js";
import { shared } from "../consent/harness.js";
import { runCli } from "../support/cli.js";
import { makeProject } from "../support/project.js";
import { startPostgres } from "../support/postgres.js";
import { own } from "./envelopes.js";
import { startDns } from "./servers/dns.js";
import { startMailgun, startPostmark, startResend, startSendGrid, startSes } from "./servers/email-apis.js";
import { startExpo } from "./servers/expo.js";
import { pemOf } from "./servers/service.js";
import { startTelnyx } from "./servers/telnyx.js";

const dns = await shared(startDns());
const lookup = txtLookup(dns.address);

const { privateKey, publicKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
const KEY = `v=DKIM1; k=rsa; p=${publicKey.export({ type: "spki", format: "der" }).toString("base64")}`;
const template = (from, more = "") => `email: { from: "${from}", subject: Hi${more} }`;

const chain = (length) =>
  Object.fromEntries(
    Array.from({ length: length + 1 }, (_, n) => [
      n ? `n${n}.test` : "shop.test",
      [`v=spf1 ${n < length ? `include:n${n + 1}.test` : ""} -all`],
    ]),
  );

test.each([
  [{ "shop.test": ["site-verification=1", "V=SPF1 ip4:192.0.2.0/24 ip6:2001:db8::/32 ~all"] }, "publishes"],
  [{ "shop.test": ["v=spf1 redirect=other.test"], "other.test": ["v=spf1 -all"] }, "publishes"],
  [chain(10), "publishes"],
  [chain(11), "over 10 lookups"],
  [{ "shop.test": ["v=spf1 include:shop.test -all"] }, "over 10 lookups"],
  [{ "shop.test": ["v=spf10"] }, "has no SPF record"],
  [{ "shop.test": ["v=spf1 -all", "v=spf1 ~all"] }, "2 SPF records"],
  [{ "shop.test": ["v=spf1 include:gone.test -all"] }, "gone.test is included, and has no SPF record"],
  [{ "shop.test": ["v=spf1 inlcude:other.test -all"] }, '"inlcude:other.test", which is not SPF'],
])("SPF is judged as a receiver judges it: %j", async (zone, detail) => {
  dns.zone = zone;
  const result = await checkSpf(lookup, "shop.test");
  expect(result.detail).toContain(detail);
  const resolver = async (name) => (zone[name] ?? []).map((record) => [record]);
  const received = await spf({
    sender: "a@shop.test",
    ip: "198.51.100.1",
    helo: "mail.test",
    mta: "mx.test",
    resolver,
  });
  expect(result.isSound, received.status.result).toBe(["fail", "softfail"].includes(received.status.result));
});

test("SPF must not allow everyone, and must include the service", async () => {
  dns.zone = { "open.test": ["v=spf1 +all"], "shop.test": ["v=spf1 -all include:service.test"] };
  expect((await checkSpf(lookup, "open.test")).detail).toContain("lets every server send");
  expect((await checkSpf(lookup, "shop.test", "service.test")).detail).toContain("Add include:service.test");
});

test.each([
  [{ "_dmarc.shop.test": ["v=DMARC1; p=Reject; sp=none"] }, true, "_dmarc.shop.test sets the policy none"],
  [{ "_dmarc.mail.shop.test": ["v=DMARC1;p=quarantine;sp=none"] }, true, "sets the policy quarantine"],
  [{ "_dmarc.shop.test": ["v=DMARC1; rua=mailto:a@shop.test"] }, false, "sets no policy"],
  [{ "_dmarc.shop.test": ["v=DMARC1; p=none", "v=DMARC1; p=reject"] }, false, "several"],
  [
    { "_dmarc.test": ["v=DMARC1; p=none"], "_dmarc.shop.test": ["v=spf1 -all"] },
    false,
    "at _dmarc.mail.shop.test: v=DMARC1; p=none",
  ],
])("DMARC: %j", async (zone, isSound, detail) => {
  dns.zone = zone;
  expect(await checkDmarc(lookup, "mail.shop.test")).toEqual({ isSound, detail: expect.stringContaining(detail) });
});

test("a DKIM record that is missing, different or cut short is reported", async () => {
  const dkim = { domain: "shop.test", selector: "s1", private_key: pemOf(privateKey) };
  const verdicts = async (records) => {
    dns.zone = { "s1._domainkey.shop.test": records };
    return [await checkOwnKey(lookup, dkim, "."), await checkServiceKey(lookup, "shop.test", ["s0", "s1"])];
  };
  expect(await verdicts([KEY])).toMatchObject([{ isSound: true }, { isSound: true }]);
  expect(await verdicts([KEY.slice(0, 255)])).toEqual([
    { isSound: false, detail: `s1._domainkey.shop.test holds another key. Publish this TXT record there: ${KEY}` },
    { isSound: false, detail: expect.stringContaining("cut short") },
  ]);
  for (const { detail } of await verdicts(undefined)) expect(detail).toContain("has no record");
});

test("a domain that is kept for examples is not looked up, and a DNS server that fails is only a warning", async () => {
  const dir = makeProject({
    "templates/a/template.yaml": template("a@shop.test"),
    "templates/b/template.yaml": "email: [",
  });
  const project = defineProject({ dir, providers: { mail: { type: "smtp", host: "127.0.0.1" } } });
  expect(await checkDomains(project)).toMatchObject([{ check: "DNS of shop.test", status: "skipped" }]);
  dns.zone = { "shop.test": null };
  expect((await checkDomains(project, dns.address))[0]).toMatchObject({
    status: "warning",
    detail: "shop.test cannot be read (ESERVFAIL)",
  });
  await expect(checkDomains(project, "dns.test")).rejects.toThrow("Give an IP address");
});

test("dearly doctor checks every provider and each domain that it may send from, and sends nothing", async () => {
  const starts = [startResend, startSendGrid, startMailgun, startSes, startPostmark, startTelnyx, startExpo];
  const [postgres, ...servers] = await Promise.all([startPostgres, ...starts].map((start) => own(start())));
  const providers = Object.fromEntries(servers.map(({ settings }) => [settings.type, { ...settings }]));
  providers.resend.fallback = "sendgrid";
  providers.mailgun.dkim_selector = "mx";
  providers.postmark.api_key = "revoked";
  dns.zone = {
    "send.shop.test": ["v=spf1 -all"],
    "resend._domainkey.shop.test": [KEY.slice(KEY.indexOf("p="))],
    "_dmarc.shop.test": ["v=DMARC1; p=reject"],
    "mg.example.com": ["v=spf1 -all"],
    "mx._domainkey.mg.example.com": [KEY],
  };
  const cwd = makeProject({
    "dearly.yaml": JSON.stringify({ providers }),
    "templates/a/template.yaml": template("{{ customer.shop }} <a@Shop.test>"),
    "templates/b/template.yaml": template("b@news.test", ", provider: mailgun"),
    "templates/c/template.yaml": template("c@{{ customer.domain }}"),
  });
  const { status, stdout } = await runCli(["doctor", "--json", "--dns", dns.address], {
    cwd,
    env: { DATABASE_URL: postgres.url },
  });
  const found = JSON.parse(stdout).checks.filter(({ check }) => /^(provider |SPF|DKIM|DMARC)/.test(check));
  expect(Object.fromEntries(found.map((finding) => [finding.check, finding.status]))).toEqual({
    ...Object.fromEntries(
      Object.keys(providers).map((name) => [`provider ${name}`, name === "postmark" ? "failed" : "ok"]),
    ),
    "SPF of shop.test via resend": "ok",
    "DKIM of shop.test via resend": "ok",
    "DMARC of shop.test": "ok",
    "SPF of shop.test via sendgrid": "ok",
    "DKIM of shop.test via sendgrid": "warning",
    "SPF of news.test via mailgun": "warning",
    "DKIM of news.test via mailgun": "ok",
    "DMARC of news.test": "warning",
  });
  expect([status, servers.flatMap(({ received }) => received)]).toEqual([1, []]);
});
