import type { AttributeTest, Filter, MessageTest } from "../../audience/filter.js";
import { placeOf, spanIn, spellsNumber } from "../../audience/filter-attributes.js";
import { testsOf } from "../../audience/filter-segments.js";
import { filterInWords } from "../../audience/filter-words.js";
import { closestName } from "../../core/suggest.js";
import type { Queryable } from "../../store/database.js";
import * as surveys from "../../store/people/surveys.js";
import type { AudienceRef } from "./audience.js";
import { type ProjectData, resolveFilter } from "./segments/catalog.js";

/** Each may read a whole table. */
const TESTS_SURVEYED = 25;

const NOUNS = {
  person: ["person has", "people have"],
  event: ["event has", "events have"],
  object: ["relationship has", "relationships have"],
} as const;

/** Says where an audience's filter probably does not mean what its author thinks. */
export async function filterWarnings(data: ProjectData, audience: AudienceRef): Promise<string[]> {
  if (!("filter" in audience)) return [];
  const tests = testsOf(await resolveFilter(data, audience.filter));
  return [...new Set(await warningsAbout(data.db, tests, { scope: "person" }))];
}

async function warningsAbout(db: Queryable, tests: readonly Filter[], subject: surveys.Subject): Promise<string[]> {
  const warnings: string[] = [];
  for (const test of tests.slice(0, TESTS_SURVEYED)) {
    if ("attribute" in test) warnings.push(...(await aboutAttribute(db, test.attribute, subject)));
    if ("message" in test) warnings.push(...(await aboutMessage(db, test.message)));
    if ("event" in test) warnings.push(...(await aboutRows(db, "event", test.event.name, test.event.where)));
    if ("relationship" in test) {
      warnings.push(...(await aboutRows(db, "object", test.relationship.type, test.relationship.where)));
    }
  }
  return warnings;
}

async function aboutRows(db: Queryable, scope: "event" | "object", name: string, where?: Filter): Promise<string[]> {
  const spellings = scope === "event" ? await surveys.otherEventSpellings(db, name) : [];
  const warnings = spellings.map(
    ({ value, count }) =>
      `${counted(count, "person")} the event "${value}", which "${name}" does not match: case counts.`,
  );
  if (await surveys.hasAny(db, { scope, name })) {
    return [...warnings, ...(where ? await warningsAbout(db, testsOf(where), { scope, name }) : [])];
  }
  const fault = scope === "event" ? `No one has the event "${name}".` : `No one is related to any "${name}".`;
  return [fault + suggestion(name, await surveys.recentNames(db, scope)), ...warnings];
}

async function aboutAttribute(db: Queryable, test: AttributeTest, subject: surveys.Subject): Promise<string[]> {
  const { field, operator, value = [] } = test;
  const { scope } = subject;
  // These are columns, and an email matches in any case.
  if ((field === "id" && scope !== "event") || (field === "email" && scope === "person")) return [];
  const place = placeOf(field, scope);
  if (!(await surveys.hasAny(db, subject, place))) {
    const holder = "name" in subject ? `"${subject.name}" ${scope}` : "one";
    const lead = place.column === "r.attributes" ? "relationship." : "";
    const known = (await surveys.recentPaths(db, subject, place.column)).map((path) => lead + path);
    return [`No ${holder} has the attribute "${field}".${suggestion(field, known)}`];
  }
  if (operator === "exists" || operator === "contains") return [];

  const words = filterInWords({ attribute: test });
  const isRelative = operator === "within" || operator === "within_next" || operator === "older_than";
  if (isRelative || (!spellsNumber(value) && spanIn(value, "UTC"))) {
    const { count, value: example } = await surveys.unreadableTimes(db, subject, place);
    const fault = `a ${field} that is neither ISO text nor a Unix time, such as "${example}"`;
    return count === 0 ? [] : [`${counted(count, scope)} ${fault}, so ${words} cannot compare it.`];
  }
  const texts = [value].flat().flatMap((item) => (/\p{L}/u.test(String(item)) ? String(item) : []));
  if (texts.length === 0 || !["eq", "ne", "in"].includes(operator)) return [];
  return (await surveys.otherSpellings(db, subject, place, texts)).map(
    ({ value: spelling, count }) =>
      `${counted(count, scope)} the ${field} "${spelling}", which differs from ${words} only in case.`,
  );
}

async function aboutMessage(db: Queryable, { action, template }: MessageTest): Promise<string[]> {
  const warnings: string[] = [];
  if (action !== "received" && !(await surveys.hasEngagement(db, action))) {
    warnings.push(
      `No message is recorded as ${action}, so "${action}" holds for no one and "not ${action}" for everyone.`,
    );
  }
  if (template === undefined) return warnings;
  const sent = await surveys.sentTemplateNames(db);
  if (!sent.includes(template)) warnings.push(`No one has been sent "${template}".${suggestion(template, sent)}`);
  return warnings;
}

function suggestion(typed: string, known: readonly string[]): string {
  const meant = closestName(typed, known);
  return meant === undefined || meant === typed ? "" : ` Did you mean "${meant}"?`;
}

function counted(count: number, scope: keyof typeof NOUNS): string {
  return `${count.toLocaleString("en")} ${NOUNS[scope][count === 1 ? 0 : 1]}`;
}
