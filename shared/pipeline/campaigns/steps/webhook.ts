import { z } from "zod";
import { stepKind } from "./kind.js";
import { text, values } from "./values.js";

export const webhook = stepKind({
  keys: () => ({
    webhook: z.strictObject({
      url: z.string().min(1),
      method: z.enum(["GET", "POST", "PUT", "PATCH", "DELETE"]).optional(),
      headers: z.record(z.string(), text).optional(),
      body: z.json().optional(),
      set: values.optional().describe("Journey attributes, which can read `response`"),
      sample: z.json().optional().describe("The answer that a simulation takes it to give"),
    }),
  }),
  compile({ webhook: written }, { fields, at: step, checkReads }) {
    const at = [...step, "webhook"];
    const { method = written.body === undefined ? "GET" : "POST" } = written;
    if (method === "GET" && written.body !== undefined)
      fields.refuse([...at, "body"], "A GET has no body", "Use POST.");
    const url = fields.text([...at, "url"], written.url, "url");
    const headers = fields.values([...at, "headers"], written.headers);
    const body = fields.value([...at, "body"], written.body);
    checkReads("secrets");
    const set = fields.values([...at, "set"], written.set);
    checkReads("response");
    return {
      action: { type: "webhook", method, url, headers, body, set, sample: written.sample },
      // The rest of the URL may hold a secret.
      summary: `Call ${URL.parse(written.url)?.host ?? "a webhook"}`,
      sets: Object.keys(written.set ?? {}),
      // The call is made outside any transaction, by calls.ts.
      take: (journey) => journey.rest("calling"),
    };
  },
});
