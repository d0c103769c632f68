import addressparser from "nodemailer/lib/addressparser";
import { audienceOf } from "../../../shared/audience/list.js";
import type { Audience } from "../../../shared/audience/types.js";
import { normalizeEmail } from "../../../shared/core/addresses.js";
import { SECOND } from "../../../shared/core/duration.js";
import { DearlyError } from "../../../shared/core/errors.js";
import type { Attributes, Channel } from "../../../shared/core/vocabulary.js";
import { inlineTemplate, withOverrides } from "../../../shared/message/inline.js";
import type { Intake } from "../../../shared/pipeline/ingest/intake.js";
import { findPerson, nameOf, requirePerson } from "../../../shared/pipeline/people/find.js";
import { listDevices, type StoredPerson } from "../../../shared/pipeline/people/records.js";
import { listAllNames } from "../../../shared/pipeline/render/template-catalog.js";
import { resolveTemplate, type TemplateRef } from "../../../shared/pipeline/render/templates.js";
import type { Dearly } from "../../../shared/pipeline/runtime/open.js";
import type { SendRequest } from "../../../shared/pipeline/sends/types.js";
import type { Api } from "../http/types.js";
import { personNamed } from "./identifiers.js";
import { attachmentsOf, type Message, messageSchema, overridesOf } from "./message-fields.js";
import { callSender } from "./sender.js";

const CHANNELS_BY_PATH = {
  email: "email",
  sms: "sms",
  push: "push",
  in_app: "in_app",
  inbox_message: "in_app",
} as const;
const MOST_RECIPIENTS = 15;

export function transactionalRoutes(api: Api, dearly: Dearly, intake: Intake): void {
  const bodyLimit = dearly.project.api.limits.sendBytes;
  const send = callSender(dearly);
  for (const [path, channel] of Object.entries(CHANNELS_BY_PATH)) {
    api.post(
      `/v1/send/${path}`,
      { config: { access: "send" }, schema: { body: messageSchema }, bodyLimit },
      async (request) => send(request, await requestsFor(dearly, intake, channel, request.body)),
    );
  }
}

/** One send for each address, since they are all about the same person. Only the first has the copies. */
async function requestsFor(dearly: Dearly, intake: Intake, channel: Channel, message: Message): Promise<SendRequest[]> {
  const addresses = addressesIn(channel, message);
  const template = await templateFor(dearly, channel, message);
  const withoutCopies =
    addresses.length > 1 && (message.cc ?? message.bcc)
      ? await templateFor(dearly, channel, { ...message, cc: undefined, bcc: undefined })
      : template;
  const person = await personFor(dearly, intake, message);
  const shared = {
    channels: [channel],
    trigger: message.message_data ?? undefined,
    attachments: attachmentsOf(message),
    at: message.send_at ? new Date(message.send_at * SECOND) : undefined,
    respectUnsubscribes: message.send_to_unsubscribed === false,
    tracked: message.tracked ?? undefined,
    deviceToken: channel === "push" ? await deviceTokenFor(dearly, person, message) : undefined,
  };
  return addresses.map((address, place) => ({
    ...shared,
    template: place === 0 ? template : withoutCopies,
    audience: audienceFor(dearly, person, { ...address, ...(message.language && { locale: message.language }) }),
  }));
}

function addressesIn(channel: Channel, { to }: Message): Attributes[] {
  if (to === undefined || (channel !== "email" && channel !== "sms")) return [{}];
  if (channel === "sms") return [{ phone: to }];
  const emails = new Set(addressparser(to, { flatten: true }).map(({ address }) => normalizeEmail(address)));
  if (emails.size === 0 || emails.has(undefined))
    throw invalid("to must be email addresses, with commas between them.");
  if (emails.size > MOST_RECIPIENTS)
    throw invalid(`to has over ${MOST_RECIPIENTS} addresses. Use /v1/sends for a list.`);
  return [...emails].map((email) => ({ email }));
}

/** The row is tied to the profile, since an address in `to` may be that of another stored person. */
function audienceFor({ project }: Dearly, person: StoredPerson, row: Attributes): Audience {
  const identifier = person.externalId === null ? { email: person.attributes.email } : { id: person.externalId };
  const listed = audienceOf([{ attributes: { ...identifier, ...row } }], { defaultCountry: project.defaultCountry });
  return {
    label: listed.label,
    async *read() {
      for await (const entries of listed.read()) yield entries.map((entry) => ({ ...entry, personId: person.id }));
    },
  };
}

async function templateFor(dearly: Dearly, channel: Channel, message: Message): Promise<TemplateRef> {
  const overrides = overridesOf(channel, message);
  const id = message.transactional_message_id;
  if (id === undefined) {
    if (channel === "email" && message.from && message.subject && message.body) {
      return inlineTemplate("inline", { kind: "transactional", dialect: "customerio", ...overrides });
    }
    throw invalid(`Give transactional_message_id${channel === "email" ? ", or else from, subject and body" : ""}.`);
  }
  const name = await templateNamed(dearly, id);
  const { source, compiled } = await resolveTemplate(dearly, name).catch((error: unknown) => {
    // To this client, a 404 would mean that the call itself does not exist.
    throw error instanceof DearlyError && error.code === "not_found" ? invalid(error.message) : error;
  });
  return overrides || compiled.kind !== "transactional"
    ? withOverrides(source, { kind: "transactional", ...overrides })
    : name;
}

/** Customer.io numbers its messages. The number 7 means the template named "7", or "7-" and any words. */
async function templateNamed(dearly: Dearly, id: string): Promise<string> {
  if (!/^\d+$/.test(id)) return id;
  const [name, other] = (await listAllNames(dearly)).filter((known) => known === id || known.startsWith(`${id}-`));
  if (name === undefined)
    throw invalid(`No template has the number ${id}. Begin one's name with it, as in "${id}-welcome".`);
  if (other !== undefined) throw invalid(`Both ${name} and ${other} have the number ${id}. Rename one.`);
  return name;
}

async function personFor({ db }: Dearly, intake: Intake, { identifiers }: Message): Promise<StoredPerson> {
  const person = await personNamed(db, identifiers);
  const known = await findPerson(db, person);
  if (known) return known;
  if (await intake.record({ person })) return requirePerson(db, person);
  throw invalid(`"${nameOf(person)}" is suppressed, so nothing was sent. Unsuppress them first.`);
}

async function deviceTokenFor(
  dearly: Dearly,
  person: StoredPerson,
  { to = "all" }: Message,
): Promise<string | undefined> {
  if (to === "all") return undefined;
  const tokens = (await listDevices(dearly, person.id))
    .filter((device) => !device.retiredAt)
    .map((device) => device.token);
  if (to === "last_used") return tokens[0];
  if (tokens.includes(to)) return to;
  throw invalid("to must be all, last_used, or the token of one of this person's devices.");
}

function invalid(message: string): DearlyError {
  return new DearlyError("invalid_input", message);
}
