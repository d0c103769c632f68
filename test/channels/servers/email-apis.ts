import assert from "node:assert/strict";
import { createHash, createHmac, randomUUID } from "node:crypto";
import { simpleParser } from "mailparser";
import { startService } from "./service.js";

// Stand-ins for the email services' HTTP APIs. Each keeps the request that it accepted, for comparing with an SDK's.

const json = (status, body, headers = {}) => ({
  status,
  body,
  headers: { "content-type": "application/json", ...headers },
});
const withSettings = (service, settings, more = {}) =>
  Object.assign(service, { settings: { ...settings, base_url: service.url }, ...more });
const textOfMime = async ({ mime }) => (await simpleParser(mime)).text;

function jsonIn({ headers, body }) {
  assert.match(headers["content-type"], /^application\/json/);
  return JSON.parse(body);
}

export const sendgridError = (status, message, field = null, headers = {}) =>
  json(status, { errors: [{ message, field }] }, headers);

export async function startSendGrid() {
  const service = await startService((request, accept) => {
    const { method, url, headers } = request;
    if (headers.authorization !== "Bearer SG.made-up")
      return sendgridError(401, "The provided authorization grant is invalid");
    if (method === "GET" && url === "/v3/scopes") return json(200, { scopes: service.scopes });
    assert.equal(`${method} ${url}`, "POST /v3/mail/send");
    const mail = jsonIn(request);
    const [{ to, cc = [], bcc = [] }] = mail.personalizations;
    const addresses = [...to, ...cc, ...bcc].map(({ email }) => email.toLowerCase());
    assert.equal(new Set(addresses).size, addresses.length, "An address comes twice");
    assert.equal(mail.content[0].type, "text/plain");
    assert(mail.content.every(({ value }) => value.length > 0));
    assert((mail.attachments ?? []).every(({ type, filename }) => !(type + filename).includes(";")));
    const id = randomUUID();
    const message = { to: to[0].email, text: mail.content[0].value, id, request, body: mail };
    return accept(message, { status: 202, headers: { "x-message-id": id } });
  });
  return withSettings(service, { type: "sendgrid", api_key: "SG.made-up" }, { scopes: ["mail.send"] });
}

export const postmarkError = (status, ErrorCode, Message = "No") => json(status, { ErrorCode, Message });

export async function startPostmark() {
  const service = await startService((request, accept) => {
    const { method, url, headers } = request;
    if (headers["x-postmark-server-token"] !== "made-up-token") return postmarkError(401, 10, "No valid Server token");
    assert.equal(headers.accept, "application/json");
    if (method === "GET" && url === "/server") return json(200, { DeliveryType: service.deliveryType });
    assert.equal(`${method} ${url}`, "POST /email");
    const mail = jsonIn(request);
    assert(Object.keys(mail.Metadata).every((key) => key.length <= 20));
    const id = randomUUID();
    const answer = json(200, { ErrorCode: 0, Message: "OK", MessageID: id, To: mail.To });
    return accept({ to: mail.To, text: mail.TextBody, id, request, body: mail }, answer);
  });
  return withSettings(service, { type: "postmark", api_key: "made-up-token" }, { deliveryType: "Live" });
}

export const mailgunError = (status, message, headers = {}) => json(status, { message }, headers);

export async function startMailgun() {
  const service = await startService((request, accept) => {
    const { method, url, headers } = request;
    const key = /^api:(.*)/.exec(atob(headers.authorization.slice(6)))?.[1];
    if (key !== "made-up-key" && !(key === "sending-key" && method === "POST"))
      return { status: 401, body: "Forbidden" };
    if (method === "GET" && url === "/v4/domains/mg.example.com") return json(200, { domain: { state: "active" } });
    if (`${method} ${url}` !== "POST /v3/mg.example.com/messages.mime") return mailgunError(404, "Domain not found");
    if (request.body.length === 0) return mailgunError(400, "'to' parameter is missing");
    const { message, ...fields } = formIn(request);
    const id = `${randomUUID()}@mg.example.com`;
    const answer = json(200, { id: `<${id}>`, message: "Queued. Thank you." });
    return accept({ to: fields.to[0], mime: message[0], id, request, body: fields }, answer);
  });
  return withSettings(
    service,
    { type: "mailgun", api_key: "made-up-key", domain: "mg.example.com" },
    { textOf: textOfMime },
  );
}

/** Each field's values, with a file's as bytes. */
function formIn({ headers, body }) {
  const [, boundary] = /^multipart\/form-data; boundary=(.+)$/.exec(headers["content-type"]);
  const parts = `\r\n${body.toString("latin1")}`.split(`\r\n--${boundary}`);
  assert.match(parts.pop(), /^--/);
  const fields = {};
  for (const part of parts.slice(1)) {
    const head = part.slice(0, part.indexOf("\r\n\r\n"));
    const value = Buffer.from(part.slice(head.length + 4), "latin1");
    (fields[/ name="([^"]+)"/.exec(head)[1]] ??= []).push(head.includes("filename=") ? value : value.toString());
  }
  return fields;
}

export const resendError = (status, name, message = "No", headers = {}) =>
  json(status, { statusCode: status, name, message }, headers);

/** It honours idempotency keys. After `loseAnswers(n)`, it does its work for n requests and answers none of them. */
export async function startResend() {
  const byKey = new Map();
  let toLose = 0;

  function send(request, accept) {
    const mail = jsonIn(request);
    const key = request.headers["idempotency-key"];
    assert(key.length <= 256);
    assert(mail.tags.every(({ name, value }) => /^[\w-]+$/.test(name + value)));
    const earlier = byKey.get(key);
    if (earlier)
      return earlier.body.equals(request.body) ? earlier.answer : resendError(409, "invalid_idempotent_request");
    const id = randomUUID();
    const answer = json(200, { id });
    const given = accept({ to: mail.to[0], text: mail.text, id, request, body: mail }, answer);
    if (given === answer) byKey.set(key, { body: request.body, answer });
    return given;
  }

  const service = await startService((request, accept) => {
    const { method, url, headers } = request;
    const key = headers.authorization.replace("Bearer ", "");
    if (!["re_made_up", "re_sending"].includes(key)) return resendError(400, "validation_error", "API key is invalid");
    if (method === "GET" && url === "/domains")
      return key === "re_sending" ? resendError(401, "restricted_api_key") : json(200, { data: [] });
    assert.equal(`${method} ${url}`, "POST /emails");
    service.posts++;
    const answer = send(request, accept);
    return toLose-- > 0 ? service.loss : answer;
  });
  const loseAnswers = (count, loss = "drop") => void ([toLose, service.loss] = [count, loss]);
  return withSettings(service, { type: "resend", api_key: "re_made_up" }, { loseAnswers, posts: 0 });
}

export const SES_LOGIN = { region: "eu-west-1", access_key_id: "AKIAMADEUP", secret_access_key: "made-up/secret" };
export const sesError = (status, name, message = "No") =>
  json(status, { message }, { "x-amzn-errortype": `${name}:http://internal/` });

/** Signature Version 4, from its specification. The official SDK's requests must pass it too. */
function isSignedV4({ method, url, headers, body }) {
  const [, scope, names, signature] =
    /^AWS4-HMAC-SHA256 Credential=AKIAMADEUP\/(\S+), SignedHeaders=(\S+), Signature=(\w+)$/.exec(headers.authorization);
  assert.equal(scope, `${headers["x-amz-date"].slice(0, 8)}/eu-west-1/ses/aws4_request`);
  const mustSign = Object.keys(headers).filter((name) => name === "host" || name.startsWith("x-amz-"));
  assert(mustSign.every((name) => names.split(";").includes(name)));
  const hash = (data) => createHash("sha256").update(data).digest("hex");
  const hmac = (key, text) => createHmac("sha256", key).update(text).digest();
  const lines = names.split(";").map((name) => `${name}:${headers[name]}\n`);
  const canonical = [method, url, "", lines.join(""), names, hash(body)].join("\n");
  const key = scope.split("/").reduce(hmac, `AWS4${SES_LOGIN.secret_access_key}`);
  return (
    hmac(key, ["AWS4-HMAC-SHA256", headers["x-amz-date"], scope, hash(canonical)].join("\n")).toString("hex") ===
    signature
  );
}

export async function startSes() {
  const service = await startService((request, accept) => {
    const { method, url, headers } = request;
    if (!isSignedV4(request)) {
      const quoted = `The Canonical String for this request should have been\n${headers["x-amz-security-token"]}`;
      return sesError(403, "InvalidSignatureException", `The request signature does not match. ${quoted}`);
    }
    if (method === "GET" && url === "/v2/email/account") return service.account;
    assert.equal(`${method} ${url}`, "POST /v2/email/outbound-emails");
    const { Content, ...mail } = jsonIn(request);
    const id = randomUUID();
    const message = {
      to: mail.Destination.ToAddresses[0],
      mime: Buffer.from(Content.Raw.Data, "base64"),
      id,
      request,
      body: mail,
    };
    return accept(message, json(200, { MessageId: id }));
  });
  const account = json(200, { SendingEnabled: true, ProductionAccessEnabled: true });
  return withSettings(service, { type: "ses", ...SES_LOGIN }, { textOf: textOfMime, account });
}
