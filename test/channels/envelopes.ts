import { createProvider } from "../../shared/channels/create.js";
import { providerSettingsSchema } from "../../shared/channels/settings.js";
import { onTestFinished } from "vitest";

export const go = async () => true;

export function envelope(message, more = {}) {
  return { deliveryId: "1", messageId: "abc-1", to: "ada@example.com", ...more, message };
}

export function email(message = {}, more = {}) {
  const from = { name: "Shop", address: "shop@example.com" };
  const content = { subject: "Hello", html: "<p>Hello</p>", text: "Hello" };
  return envelope({ channel: "email", from, replyTo: [], cc: [], bcc: [], headers: {}, ...content, ...message }, more);
}

/** A server that is stopped when the test ends. */
export async function own(starting) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

/** A provider from settings as dearly.yaml would give them. It is closed when the test ends. */
export async function providerFrom(settings, deps = {}) {
  const provider = await createProvider("main", providerSettingsSchema.parse(settings), {
    allowPrivateUrls: true,
    inbox: () => Promise.reject(new Error("This test has no inbox")),
    ...deps,
  });
  onTestFinished(() => provider.close());
  return provider;
}
