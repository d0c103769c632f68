import { audienceOf, getReport, inlineTemplate, listDeliveries, send, waitForSend } from "../../shared/index.js";
import { useShop } from "../consent/harness.js";
import { waitFor } from "../support/wait.js";

export const BROWSER =
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";

export const hrefsIn = (html: string): string[] =>
  [...html.matchAll(/href="(.*?)"/g)].map(([, href]) => href.replaceAll("&amp;", "&"));

export const visit = (url: string, agent = BROWSER, method = "GET") =>
  fetch(url, { method, redirect: "manual", headers: { "user-agent": agent } });

export const letter = (html: string, fields = {}, name = "note") =>
  inlineTemplate(name, { email: { from: "shop@example.com", subject: "Sale", html }, ...fields });

export const listOf = (rows) =>
  audienceOf(rows.map((row) => ({ attributes: typeof row === "string" ? { email: row } : row })));

/** An installation that tracks opens and clicks. */
export async function useTrackingShop(settings = {}) {
  const shop = await useShop({ tracking: { opens: true, clicks: true }, ...settings });
  const { api, smtp } = shop;

  async function read(received) {
    const { html, text, subject } = await smtp.parse(received);
    const pixel = /<img src="([^"]*\/o\/[^"]*)"/.exec(html || "")?.[1];
    return { html, text, subject, pixel, links: hrefsIn(html || ""), to: received.to[0] };
  }

  /** Sends, and gives the emails that arrived, in the audience's order. */
  async function mail(template, rows, request = {}) {
    const { id } = (await send(api.dearly, { template, audience: listOf(rows), ...request })).send;
    await waitForSend(api.dearly, id);
    const { items } = await listDeliveries(api.dearly, { send: id, oldestFirst: true });
    const emails = items.map(async (one) => ({ id: one.id, ...(await read(smtp.receivedBy(one.to).at(-1))) }));
    return { id, emails: await Promise.all(emails) };
  }

  /** The report, once it meets a condition. */
  const reportWhen = (scope, isReady) =>
    waitFor(
      async () => {
        const report = await getReport(api.dearly, typeof scope === "string" ? { send: scope } : scope);
        return isReady(report) && report;
      },
      { timeoutMs: 20_000, intervalMs: 100 },
    );

  return { ...shop, read, mail, reportWhen };
}
