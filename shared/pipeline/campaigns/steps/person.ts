import { z } from "zod";
import { recipientKey } from "../../../audience/recipient-key.js";
import { storable } from "../../../core/json-file.js";
import { groupBy } from "../../../core/lists.js";
import type { KeyPath } from "../../../core/schema-issues.js";
import type { Signal } from "../../people/signals.js";
import type { Journey } from "../journey.js";
import type { Field, PersonAction } from "../types.js";
import { type Effects, type StepContext, stepKind } from "./kind.js";
import { name, text, values } from "./values.js";

type Change = Field<Omit<Signal, "person">>;

const person = { id: text.optional(), email: z.string().optional() };

export const updatePerson = stepKind({
  keys: () => ({ update_person: z.strictObject({ ...person, attributes: values }) }),
  compile({ update_person: written }, context) {
    const at = [...context.at, "update_person"];
    const action = actionOf("update_person", written, at, context);
    const attributes = context.fields.values([...at, "attributes"], written.attributes);
    const updates = Object.keys(written.attributes);
    const readsPerson = context.checkReads().has("customer");
    const read: Change = (scope) => ({ attributes: attributes(scope) });
    return {
      action: { ...action, updates },
      summary: `Update the person's ${updates.join(", ")}`,
      async together(journeys, effects) {
        if (!readsPerson) return change(action, read, journeys, effects);
        // As with a counter, each change must start from the one before.
        for (const turn of inTurns(journeys)) {
          await effects.holdPeople(turn);
          await change(action, read, turn, effects);
        }
      },
    };
  },
});

export const emit = stepKind({
  keys: () => ({ emit: z.strictObject({ ...person, event: name, data: values.optional() }) }),
  compile({ emit: written }, context) {
    const { campaign, fields } = context;
    const at = [...context.at, "emit"];
    const action = actionOf("emit", written, at, context);
    if (campaign.trigger.type === "event") {
      const hint = "Put the other campaign's steps in this one.";
      fields.refuse(at, "A campaign that an event triggers cannot emit one, since campaigns could then loop", hint);
    }
    const event = fields.text([...at, "event"], written.event);
    const data = fields.values([...at, "data"], written.data);
    const read: Change = (scope) => ({ event: storable({ name: event(scope), data: data(scope) }) });
    return {
      action,
      summary: `Emit the event ${written.event}`,
      together: (journeys, effects) => change(action, read, journeys, effects),
    };
  },
});

function actionOf(
  type: PersonAction["type"],
  { id, email }: { id?: string; email?: string },
  at: KeyPath,
  { campaign, fields }: StepContext,
): PersonAction {
  if (campaign.trigger.type === "webhook" && id === undefined && email === undefined) {
    const hint = 'Add an id or an email, such as email: "{{ trigger.email }}".';
    fields.refuse(at, `${type} must say who it is about`, hint);
  }
  return {
    type,
    id: id === undefined ? undefined : fields.text([...at, "id"], id),
    email: email === undefined ? undefined : fields.text([...at, "email"], email),
  };
}

async function change(
  { id, email }: PersonAction,
  read: Change,
  journeys: readonly Journey[],
  effects: Effects,
): Promise<void> {
  const changes = journeys.flatMap((journey) => {
    // After a merge, the id in a broadcast's row is no one's, and would make a new person.
    const { profile, customer } = journey.person;
    const own = (profile?.attributes ?? customer) as { id?: string; email?: string };
    const signal = journey.evaluate((scope): Signal => {
      const named = (id ?? email) && { id: id?.(scope), email: email?.(scope) };
      return { person: named ?? (own.id ? { id: own.id } : { email: own.email }), ...read(scope) };
    });
    return signal ? { journey, signal } : [];
  });
  for (const journey of await effects.changePeople(changes)) journey.next();
}

/** Everyone's first journey, then everyone's second, and so on. */
function inTurns(journeys: readonly Journey[]): Iterable<Journey[]> {
  const counts = new Map<unknown, number>();
  return groupBy(journeys, ({ person: { profile, customer } }) => {
    const who = profile?.id ?? recipientKey(customer);
    counts.set(who, (counts.get(who) ?? 0) + 1);
    return counts.get(who);
  }).values();
}
