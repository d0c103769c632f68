import { isUtf8 } from "node:buffer";
import { buildHeaderValue, detectMimeType, parseHeaderValue } from "nodemailer/lib/mime-funcs";
import type { Attachment } from "../../core/messages.js";

/** A well-formed type that MIME allows in base64. */
const ATTACHABLE_TYPE = /^(?!multipart\/|message\/)[\w.+-]+\/[\w.+-]+$/i;
const PARAMETER_NAME = /^[\w.+-]+$/;

/** An attachment's Content-Type, with the parameters that it was given. */
export function contentTypeOf({ filename, contentType, content }: Attachment): string {
  const { value, params: given } = parseHeaderValue(contentType ?? detectMimeType(filename));
  if (!ATTACHABLE_TYPE.test(value)) return "application/octet-stream";
  const params = Object.fromEntries(Object.entries(given).filter(([name]) => PARAMETER_NAME.test(name)));
  // Text with no charset is read as ASCII. UTF-16 can pass for UTF-8, but for its zero bytes.
  if (/^text\//i.test(value) && !params.charset && isUtf8(content) && !content.includes(0)) params.charset = "utf-8";
  return buildHeaderValue({ value, params });
}
