import { randomUUID } from "node:crypto";
import { compileOptions } from "../../config/compile-options.js";
import type { Project } from "../../config/project.js";
import { messageOf } from "../../core/errors.js";
import { storable } from "../../core/json-file.js";
import type { Problem } from "../../core/problems.js";
import type { Attributes } from "../../core/vocabulary.js";
import { buildContext, localeOf, renderOptions } from "../../message/context.js";
import type { RenderInput } from "../../message/types.js";
import type { JourneyInput } from "../../store/campaigns/journeys.js";
import type { Queryable } from "../../store/database.js";
import { loadPeople, type Named, type Person } from "../people/profiles.js";
import { storedValues, triggerOf, type SendContext } from "../render/context.js";
import type { Campaign, Field, Scope } from "./types.js";

/** A journey's input with its person's profile as it is now. */
export type JourneyPerson<Who extends JourneyInput = JourneyInput> = Person<Named & { input: Who }>;

export function loadJourneyPeople<Who extends JourneyInput>(
  db: Queryable,
  inputs: readonly Who[],
): Promise<JourneyPerson<Who>[]> {
  const named = inputs.map((input) => {
    const { personId, row, trigger } = input;
    return { line: null, personId, attributes: row, trigger, input };
  });
  return loadPeople(db, named, { withDevices: true, withObjects: true });
}

/** The `campaign` root of a template's context. */
export function campaignKeys({ id, name, trigger }: Campaign): Attributes {
  return { id: id ?? name, name, type: trigger.type };
}

/** Never throws, since one journey's data must not hold up the others in its transaction. */
export function evaluate<Value>(
  project: Project,
  person: JourneyPerson,
  shared: SendContext,
  field: Field<Value>,
  nowMs = Date.now(),
): { value?: Value; problems: Problem[] } {
  try {
    const scope = scopeOf(project, person, shared, nowMs);
    const value = field(scope);
    return scope.problems.length > 0 ? { problems: storable(scope.problems) } : { value, problems: [] };
  } catch (error) {
    return { problems: [{ code: "bad_value", message: storable(messageOf(error)) }] };
  }
}

export function withRoots(scope: Scope, roots: Attributes): Scope {
  return { data: Object.assign({}, scope.data, roots), options: scope.options, problems: scope.problems };
}

/** A step reads the same context as a message, built by the same code. */
function scopeOf(project: Project, person: JourneyPerson, shared: SendContext, nowMs: number): Scope {
  const { customer, source } = person;
  const input: RenderInput = {
    journey: shared.journey,
    campaign: shared.campaign,
    customer,
    trigger: triggerOf(shared, source.trigger),
    event: source.input.event ?? undefined,
    objects: storedValues(project, person).objects,
    deliveryId: "unsent",
    now: new Date(nowMs),
    seed: randomUUID,
    links: () => undefined,
  };
  const settings = compileOptions(project);
  const data = buildContext(input, {});
  return {
    data,
    options: renderOptions(input, settings, { locale: localeOf(customer, settings), data }),
    problems: [],
  };
}
