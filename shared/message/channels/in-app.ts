import type { InAppMessage } from "../../core/messages.js";
import type { FieldCompiler } from "../fields/compiler.js";
import { inAppUrl, oneLine, required, tooLarge, trimmed, webUrl } from "../fields/readers.js";
import type { Field } from "../fields/run.js";
import { jsonBytes, objectField } from "../fields/structures.js";
import type { Manifest } from "../manifest.js";

const MAX_IN_APP_BYTES = 100_000;

export function compileInApp(compiler: FieldCompiler, setting: NonNullable<Manifest["in_app"]>): Field<InAppMessage> {
  const title = compiler.field(["title"], setting.title, oneLine);
  const body = compiler.field(["body"], setting.body, required(trimmed), { escape: "text" });
  const image = compiler.field(["image"], setting.image, webUrl, { escape: "url" });
  const url = compiler.field(["url"], setting.url, inAppUrl, { escape: "url" });
  const data = objectField(compiler, ["data"], setting.data);
  const refuse = compiler.refuser([]);

  return (run) => {
    const message: InAppMessage = {
      channel: "in_app",
      title: title(run),
      body: body(run) ?? "",
      image: image(run),
      url: url(run),
      data: data(run),
    };
    const bytes = jsonBytes(message);
    return bytes > MAX_IN_APP_BYTES ? refuse(run, tooLarge(bytes, MAX_IN_APP_BYTES, "bytes")) : message;
  };
}
