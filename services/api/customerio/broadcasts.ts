import { z } from "zod";
import { filterSchema } from "../../../shared/audience/filter.js";
import type { ListedPerson } from "../../../shared/audience/list.js";
import { addressKey } from "../../../shared/core/addresses.js";
import { DearlyError } from "../../../shared/core/errors.js";
import type { AudienceRef } from "../../../shared/pipeline/people/audience.js";
import { findPeople } from "../../../shared/pipeline/people/records.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import { listedAudience } from "../audiences/resolve.js";
import { limitCount, parseInput } from "../http/input.js";
import { HttpError } from "../http/problems.js";
import type { Api } from "../http/types.js";
import { attributesSchema, idParamsSchema, idSchema } from "../schemas/common.js";
import type { TaskRunner } from "../tasks/runner.js";
import { unsupported } from "./message-fields.js";

const LISTED_STRANGERS = 10;

const emailSchema = z.string().trim();
const userSchema = z
  .object({ id: idSchema.optional(), email: emailSchema.optional(), data: attributesSchema.optional() })
  .refine(({ id, email }) => id ?? email, "Give an id or an email");

const triggerSchema = z
  .object({
    data: attributesSchema.nullish(),
    ids: z.array(idSchema).optional(),
    emails: z.array(emailSchema).optional(),
    per_user_data: z.array(userSchema).optional(),
    recipients: attributesSchema.optional(),
    data_file_url: unsupported("Upload the file to /v1/uploads, and start the broadcast through /v1/campaigns"),
    id_ignore_missing: z.boolean().optional(),
    email_ignore_missing: z.boolean().optional(),
  })
  .refine(
    ({ ids, emails, per_user_data, recipients }) =>
      [ids, emails, per_user_data, recipients].filter(Boolean).length <= 1,
    "Give only one of ids, emails, per_user_data and recipients",
  );

export type Trigger = z.output<typeof triggerSchema>;
type User = z.output<typeof userSchema>;

export function broadcastRoutes(api: Api, dearly: Dearly, tasks: TaskRunner): void {
  const bodyLimit = dearly.project.api.limits.sendBytes;
  api.post(
    "/v1/campaigns/:id/triggers",
    { config: { access: "send" }, schema: { params: idParamsSchema, body: triggerSchema }, bodyLimit },
    ({ params, caller, url, body, headers }, reply) =>
      tasks.run("triggerCustomerIoBroadcast", { campaign: params.id, request: { caller, url, body, headers } }, reply),
  );
}

export async function audienceIn(dearly: Dearly, trigger: Trigger): Promise<AudienceRef | undefined> {
  const { ids, emails, per_user_data, recipients } = trigger;
  if (recipients) {
    if (/[{,]"segment":\{/.test(JSON.stringify(recipients))) {
      throw new DearlyError("invalid_input", 'Dearly has no segments by number. Name one, as in { "segment": "vip" }.');
    }
    // Dearly's filters are a superset of the rest.
    return { filter: parseInput(z.object({ recipients: filterSchema }), { recipients }).recipients };
  }
  const users = per_user_data ?? ids?.map((id) => ({ id })) ?? emails?.map((email) => ({ email }));
  if (!users) return undefined;
  limitCount(users.length, dearly.project.api.limits.recipients, "recipients", "Start several broadcasts.");
  const people = await knownAmong(dearly, users, trigger);
  return people.length > 0 ? listedAudience(dearly, people) : { personIds: [] };
}

/** A broadcast creates no one. */
async function knownAmong(dearly: Dearly, users: readonly User[], trigger: Trigger): Promise<ListedPerson[]> {
  const stored = await findPeople(dearly, {
    externalIds: users.flatMap(({ id }) => id ?? []),
    emails: users.flatMap(({ email }) => email ?? []),
  });
  const [ids, emails] = [
    new Set(stored.map((person) => person.externalId)),
    new Set(stored.map((person) => person.email)),
  ];
  const isKnown = ({ id, email = "" }: User): boolean =>
    id === undefined ? emails.has(addressKey(email)) : ids.has(id);
  const mayBeMissing = ({ id }: User): boolean | undefined =>
    id === undefined ? trigger.email_ignore_missing : trigger.id_ignore_missing;

  const strangers = users.filter((user) => !isKnown(user) && !mayBeMissing(user)).map(({ id, email }) => id ?? email);
  if (strangers.length > 0) {
    const fix = "Identify them first, or set id_ignore_missing or email_ignore_missing.";
    throw new HttpError(
      422,
      "not_found",
      `Unknown people (${strangers.length}): ${strangers.slice(0, LISTED_STRANGERS).join(", ")}. ${fix}`,
    );
  }
  return users
    .filter(isKnown)
    .map(({ id, email, data }) => ({ attributes: id === undefined ? { email } : { id }, trigger: data }));
}
