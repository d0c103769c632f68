import { audienceOf } from "../../audience/list.js";
import { DearlyError } from "../../core/errors.js";
import { isAttributes, storable } from "../../core/json-file.js";
import type { Attributes } from "../../core/vocabulary.js";
import { type FieldOverrides, inlineTemplate } from "../../message/inline.js";
import type { ShownMessages } from "../../message/preview.js";
import { allowLongWaits } from "../../store/database.js";
import { tieTestSend } from "../../store/people/test-sends.js";
import { loadPeople, PROFILE_ONLY } from "../people/profiles.js";
import { resolveTemplate } from "../render/templates.js";
import type { Dearly } from "../runtime/open.js";
import { send, type SendOptions } from "../sends/send.js";
import type { Send } from "../sends/types.js";
import { preview, type PreviewRequest } from "./preview.js";

export interface TestSendRequest extends PreviewRequest {
  /** `id` names a stored person, for push and in-app messages. */
  to: { email?: string; phone?: string; id?: string };
}

/** Measurements, copies, and the preheader, which the HTML already holds. */
const LEFT_OUT = new Set(["bytes", "encoding", "segments", "forced_by", "cc", "bcc", "preheader"]);

/**
 * Sends a preview as finished text. So the tester's copy is tied to no real customer: its links cannot unsubscribe
 * them, and it goes to no one in cc or bcc.
 */
export async function sendTest(
  dearly: Dearly,
  { to, ...request }: TestSendRequest,
  options?: Pick<SendOptions, "verify">,
): Promise<Send> {
  if (!Object.values(to).some((address) => address?.trim())) {
    throw new DearlyError("invalid_input", "Say who gets the test: an email address, a phone number or an id.");
  }
  const { source, compiled } = await resolveTemplate(dearly, request.template);
  const { ok, messages, problems, skips } = await preview(dearly, { ...request, template: source });
  if (!ok) {
    const causes = [...new Set(problems.map((problem) => problem.message))].join("; ");
    throw new DearlyError("invalid_input", `The test was not sent, since its preview fails: ${causes}.`, { problems });
  }
  if (skips?.[0] && Object.keys(messages).length === 0) {
    const message = `The test was not sent, since the template skips it: ${skips[0].message}. Choose other data.`;
    throw new DearlyError("invalid_input", message, { problems: skips });
  }
  const template = inlineTemplate(compiled.name, fieldsOf(messages, compiled.providers));
  const audience = audienceOf([{ attributes: to }], { defaultCountry: dearly.project.defaultCountry, label: "Test" });
  const shown = await shownPerson(dearly, request);
  return dearly.db.transaction(async (transaction) => {
    await allowLongWaits(transaction);
    const { send: test } = await send(dearly, { template, audience }, { ...options, transaction });
    await tieTestSend(transaction, test.id, shown);
    return test;
  });
}

async function shownPerson(
  { db }: Dearly,
  { person: { personId, ...identifiers } = {}, attributes, context }: PreviewRequest,
): Promise<{ personId: number | undefined; row: Attributes }> {
  const sampled = isAttributes(context?.customer) ? context.customer : {};
  const row = storable({ ...(attributes ?? sampled), ...identifiers });
  const named = { line: null, personId: personId ?? null, attributes: row, trigger: null };
  const [found] = await loadPeople(db, [named], PROFILE_ONLY);
  return { personId: found?.profile?.id, row };
}

function fieldsOf(messages: ShownMessages, providers: Attributes): FieldOverrides {
  const channels = Object.entries(messages).map(([channel, message]: [string, object]) => {
    const fields = Object.entries(message).filter(([field]) => !LEFT_OUT.has(field));
    return [channel, { ...(literal(Object.fromEntries(fields)) as Attributes), provider: providers[channel] }];
  });
  return { kind: "transactional", ...(Object.fromEntries(channels) as FieldOverrides) };
}

/** Liquid that prints exactly this. */
function literal(value: unknown): unknown {
  if (typeof value === "string") return value.replace(/\{(?=[{%])/g, "{{ '{' }}");
  if (Array.isArray(value)) return value.map(literal);
  if (!isAttributes(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, literal(inner)]));
}
