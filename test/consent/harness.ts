import { afterAll } from "vitest";
import { audienceOf, getDelivery, inlineTemplate, listDeliveries, send, waitForSend } from "../../shared/index.js";
import { useApi } from "../api/harness.js";
import { freePort } from "../support/ports.js";
import { startSmtp } from "../support/smtp.js";

const EMAIL = { from: "shop@example.com", subject: "Hello" };

export const RECEIPT = { kind: "transactional", email: { ...EMAIL, text: "Thanks" } };
export const OFFER = { email: { ...EMAIL, text: "Sale" } };
export const TEXT = { sms: { body: "Sale" } };

/** A server that all of a file's tests share. */
export async function shared(starting) {
  const server = await starting;
  afterAll(() => server.stop());
  return server;
}

/** An installation with a worker and an SMTP server, whose public URL is its own loopback address. */
export async function useShop({ smtp: smtpOptions = {}, mail = {}, providers = {}, ...settings } = {}) {
  const smtp = await shared(startSmtp(smtpOptions));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const api = useApi({
    worker: true,
    settings: {
      port,
      public_url: url,
      providers: { mail: { type: "smtp", url: smtp.url, ...mail }, ...providers },
      delivery: { retry_base: "20ms", retry_max: "200ms" },
      ...settings,
    },
  });

  const requestOf = (fields, rows) => ({
    template: inlineTemplate("note", fields),
    audience: audienceOf([rows].flat().map((row) => ({ attributes: typeof row === "string" ? contact(row) : row }))),
  });

  /** Sends to addresses or rows, and gives the deliveries once they are final. */
  async function deliver(fields, rows, request = {}) {
    const { id } = (await send(api.dearly, { ...requestOf(fields, rows), ...request })).send;
    await waitForSend(api.dearly, id);
    const { items } = await listDeliveries(api.dearly, { send: id, oldestFirst: true });
    return Promise.all(items.map((delivery) => getDelivery(api.dearly, delivery.id)));
  }

  /** What became of each delivery, in a word. */
  const fates = async (fields, rows) => (await deliver(fields, rows)).map(({ status, reason }) => reason ?? status);

  return { api, smtp, url, requestOf, deliver, fates };
}

const contact = (address) => (address.includes("@") ? { email: address } : { phone: address });
