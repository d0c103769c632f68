import { createProvider } from "../../shared/channels/create.js";
import { providerSettingsSchema } from "../../shared/channels/settings.js";
import { onTestFinished } from "vitest";

export const go = async () => true;

export function email(message = {}, envelope = {}) {
  return {
    deliveryId: "1",
    messageId: "abc-1",
    to: "ada@example.com",
    ...envelope,
    message: {
      channel: "email" as const,
      from: { name: "Shop", address: "shop@example.com" },
      replyTo: [],
      cc: [],
      bcc: [],
      subject: "Hello",
      headers: {},
      html: "<p>Hello</p>",
      text: "Hello",
      ...message,
    },
  };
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
