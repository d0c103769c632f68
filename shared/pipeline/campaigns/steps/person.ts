import { z } from "zod";
import type { KeyPath } from "../../../core/schema-issues.js";
import type { Signal } from "../../people/signals.js";
import type { Field, PersonAction } from "../types.js";
import { type Behaviour, type StepContext, stepKind } from "./kind.js";
import { name, text, values } from "./values.js";

const person = { id: text.optional(), email: z.string().optional() };

export const updatePerson = stepKind({
  keys: () => ({ update_person: z.strictObject({ ...person, attributes: values }) }),
  compile({ update_person: written }, context) {
    const at = [...context.at, "update_person"];
    const action = actionOf("update_person", written, at, context);
    const attributes = context.fields.values([...at, "attributes"], written.attributes);
    const updates = Object.keys(written.attributes);
    return {
      action: { ...action, updates },
      summary: `Update the person's ${updates.join(", ")}`,
      together: changing(action, (scope) => ({ attributes: attributes(scope) })),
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
    return {
      action,
      summary: `Emit the event ${written.event}`,
      together: changing(action, (scope) => ({ event: { name: event(scope), data: data(scope) } })),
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

function changing({ id, email }: PersonAction, change: Field<Omit<Signal, "person">>): Behaviour["together"] {
  return async (journeys, effects) => {
    const changes = journeys.flatMap((journey) => {
      const own = journey.person.customer as { id?: string; email?: string };
      const signal = journey.evaluate((scope): Signal => {
        const named = (id ?? email) && { id: id?.(scope), email: email?.(scope) };
        return { person: named ?? (own.id ? { id: own.id } : { email: own.email }), ...change(scope) };
      });
      return signal ? { journey, signal } : [];
    });
    for (const journey of await effects.changePeople(changes)) journey.next();
  };
}
