import { audienceOf, type ListedPerson } from "../../../shared/audience/list.js";
import type { Audience } from "../../../shared/audience/types.js";
import { DearlyError } from "../../../shared/core/errors.js";
import type { AudienceRef } from "../../../shared/pipeline/people/audience.js";
import { parseDearlyId } from "../../../shared/pipeline/people/find.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { limitCount } from "../http/input.js";
import type { AudienceFields } from "../schemas/audiences.js";
import { withUpload } from "./uploads.js";

const SHORTEST_PHONE = 7;

type Addressee = Exclude<NonNullable<AudienceFields["to"]>, unknown[]>;

/** Opens the audience that a request names, for as long as `use` takes. */
export async function withAudience<Result>(
  dearly: Dearly,
  { to, upload, filter }: AudienceFields,
  use: (audience: AudienceRef) => Promise<Result>,
): Promise<Result> {
  if (filter && to === undefined && !upload) return use({ filter });
  return withRows(dearly, { to, upload }, async (rows) => {
    if (rows && !filter) return use(rows);
    throw notOneAudience();
  });
}

/** The same for rows, from a list or a file, where a request may give none. */
export async function withRows<Result>(
  dearly: Dearly,
  { to, upload }: Pick<AudienceFields, "to" | "upload">,
  use: (rows: Audience | undefined) => Promise<Result>,
): Promise<Result> {
  if (to !== undefined && upload) throw notOneAudience();
  if (upload) return withUpload(dearly, upload, use);
  return use(to === undefined ? undefined : await listedAudience(dearly, [to].flat().map(listedPerson)));
}

/** Refuses a list that reaches no one, which would otherwise look like a send that went well. */
export async function listedAudience({ project }: Dearly, people: readonly ListedPerson[]): Promise<Audience> {
  limitCount(people.length, project.api.limits.recipients, "recipients", "Upload them as a file.");
  const audience = audienceOf(people, { defaultCountry: project.defaultCountry });
  let fault: string | undefined;
  for await (const entries of audience.read()) {
    for (const entry of entries) {
      if (entry.kind === "recipient") return audience;
      fault ??= entry.message;
    }
  }
  throw new DearlyError("invalid_input", `No recipient can be reached. ${fault ?? "The list is empty"}.`);
}

function listedPerson(addressee: Addressee): ListedPerson {
  const name = typeof addressee === "string" ? addressee : addressee.id;
  if (name !== undefined && parseDearlyId(name) !== undefined) {
    throw new DearlyError("invalid_input", `"${name}" in to is a dearly_id. Give your application's id, or an email.`);
  }
  if (typeof addressee === "string") return { attributes: { [kindOfAddress(addressee)]: addressee } };
  const { trigger, attributes, id, ...rest } = addressee;
  return { attributes: { ...attributes, ...(id !== undefined && { id }), ...rest }, trigger };
}

/** Text that is plainly no address is most likely an id, and would make a send that reaches no one. */
function kindOfAddress(text: string): "email" | "phone" {
  if (text.includes("@")) return "email";
  if (/^[\d\s+().-]+$/.test(text) && text.replace(/\D/g, "").length >= SHORTEST_PHONE) return "phone";
  const quoted = JSON.stringify(text.slice(0, 100).toWellFormed());
  throw new DearlyError(
    "invalid_input",
    `${quoted} in to is no email address or phone number. For an id, write {"id": ${quoted}}.`,
  );
}

function notOneAudience(): DearlyError {
  return new DearlyError("invalid_input", "Say who gets it, with exactly one of to, upload and filter.");
}
