import type { WebhookMessage } from "../../core/messages.js";
import type { FieldCompiler } from "../fields/compiler.js";
import { BLANK, oneLine, quoted, required, tooLarge, webUrl } from "../fields/readers.js";
import { Refusal, type Field, type Reader } from "../fields/run.js";
import { headersField, jsonBytes, jsonField } from "../fields/structures.js";
import type { Manifest } from "../manifest.js";

const MAX_WEBHOOK_BYTES = 1_000_000;

const httpHeader: Reader<string> = (text) => {
  const value = oneLine(text);
  if (value === undefined || /^[ -~]*$/.test(value)) return value;
  return new Refusal("bad_value", `is not ASCII: ${quoted(value)}`, "Pass the value through url_encode.");
};

export function compileWebhook(
  compiler: FieldCompiler,
  setting: NonNullable<Manifest["webhook"]>,
): Field<WebhookMessage> {
  const url = compiler.field(["url"], setting.url, required(webUrl), { escape: "url" });
  const headers = headersField(compiler, setting.headers, httpHeader);
  const body = jsonField(compiler, ["body"], setting.body);
  const refuse = compiler.refuser(["body"]);
  if (typeof setting.body === "string" && /^[\s[]*\{\s*"/.test(setting.body)) {
    const message = "webhook.body is JSON written as text, and would be posted as one string";
    const hint = 'Write it as YAML, with quotes around each value only: body: { name: "{{ customer.name }}" }.';
    compiler.report("body", { code: "invalid_value", message, hint, ...compiler.placeOf(["body"]) });
  }

  return (run) => {
    const message: WebhookMessage = { channel: "webhook", url: url(run), headers: headers(run), body: body(run) };
    if (run.problems.length > 0) return undefined;
    if (typeof message.body === "string" && message.body.trim() === "") return refuse(run, BLANK);
    const bytes = jsonBytes(message.body);
    return bytes > MAX_WEBHOOK_BYTES ? refuse(run, tooLarge(bytes, MAX_WEBHOOK_BYTES, "bytes")) : message;
  };
}
