import type { z } from "zod";
import { DearlyError, messageOf } from "../../../shared/core/errors.js";
import { parseJson, storable } from "../../../shared/core/json-file.js";
import { checkSchema } from "../../../shared/core/schema-issues.js";
import { HttpError } from "./problems.js";
import type { Api } from "./types.js";

const MAX_PROBLEMS = 20;
const utf8 = new TextDecoder("utf-8", { fatal: true });

/** Every part of a request is cleaned and checked here, once, before a handler sees it. */
export function readInput(api: Api): void {
  api.removeAllContentTypeParsers();
  api.addContentTypeParser("application/json", { parseAs: "buffer" }, async (_request: unknown, body: Buffer) =>
    parseBody(body),
  );
  api.setValidatorCompiler<z.ZodType>(({ schema, httpPart }) => (data: unknown) => {
    try {
      // Fastify gives null for a body that is absent, which means the same as one with no fields.
      return { value: parseInput(schema, storable(data ?? {}), httpPart) };
    } catch (error) {
      return { error: error as Error };
    }
  });
}

export function parseBody(body: Buffer): unknown {
  // Some clients name a content type on calls that have no body.
  if (body.length === 0) return undefined;
  try {
    return parseJson(utf8.decode(body));
  } catch (error) {
    throw new HttpError(400, "invalid_json", `The body is not valid JSON in UTF-8: ${messageOf(error)}`);
  }
}

export function parseInput<Schema extends z.ZodType>(schema: Schema, data: unknown, part = "body"): z.output<Schema> {
  const checked = checkSchema(data, schema);
  if (checked.ok) return checked.value;
  const problems = checked.issues.slice(0, MAX_PROBLEMS).map(({ code, message, hint, at }) => ({
    code,
    message: at.length > 0 ? message : message.replace(/^The file/, `The ${part}`),
    hint,
    path: at.join("."),
  }));
  const sentences = problems.map(({ message, hint }) => (hint ? `${message}. ${hint}` : `${message}.`));
  throw new DearlyError("invalid_input", sentences.join(" "), { problems });
}

/** Refuses a list that is longer than a stated limit. */
export function limitCount(count: number, limit: number, what: string, fix: string): void {
  if (count > limit) throw new DearlyError("too_large", `${count} ${what} is over the limit of ${limit}. ${fix}`);
}
