import { parseDuration } from "../core/duration.js";
import { DearlyError } from "../core/errors.js";
import { attributeCondition, type Clock, type Scope, type SqlContext, storedValue } from "./filter-attributes.js";
import { filterInWords } from "./filter-words.js";
import type { Filter, Frequency, RelationshipTest } from "./filter.js";

/** A delivery has a version of its own where its send tests several templates. */
const withTemplate = (delivery: string): string => `JOIN sends s ON s.id = ${delivery}.send_id
  JOIN template_versions v ON v.id = coalesce(${delivery}.version_id, s.version_id)`;

/** What people did and what was done to them. `kind` is the column that tests choose rows by. */
const LOGS = {
  events: {
    from: "events e",
    person: "e.person_id",
    time: "e.occurred_at",
    kind: "e.name",
    counted: "*",
    only: "true",
  },
  received: {
    from: `deliveries d ${withTemplate("d")}`,
    person: "d.person_id",
    time: "d.finished_at",
    kind: "v.name",
    counted: "*",
    only: "d.status = 'sent'",
  },
  engaged: {
    from: `delivery_events d JOIN deliveries m ON m.id = d.delivery_id ${withTemplate("m")}`,
    person: "d.person_id",
    time: "d.at",
    kind: "v.name",
    // A message that is opened five times is one opened message.
    counted: "DISTINCT d.delivery_id",
    only: "d.type IN ('opened', 'clicked')",
  },
};
type Log = (typeof LOGS)[keyof typeof LOGS];

/** The rows of a log that a test counts. */
interface Rows {
  log: Log;
  /** Absent for rows of every kind. */
  kind?: string;
  where: string;
}

export type Behaviour = Extract<Filter, { event: unknown } | { message: unknown }>;

/** Chooses people by a column of their ids, as `column = ANY (...)` does. */
export type Among = (column: string) => string;

/**
 * Writes filters as SQL over `people p`. Nothing from a filter goes into the text: fields and values alike become bound
 * parameters. Saved segments must have been inlined.
 */
export class FilterSql implements SqlContext {
  readonly now: number;
  readonly zone: string;
  readonly #bound = new Map<string, string>();

  constructor(
    { now, zone }: Clock,
    readonly values: unknown[] = [],
  ) {
    this.now = now;
    this.zone = zone;
  }

  readonly bind = (value: unknown, type: string): string => {
    const key = `${type} ${JSON.stringify(value)}`;
    const parameter = this.#bound.get(key) ?? `$${this.values.push(value)}::${type}`;
    this.#bound.set(key, parameter);
    return parameter;
  };

  /** Is never null. It looks up each person's behaviour on its own, which suits a page of people. */
  condition(filter: Filter, scope: Scope = "person"): string {
    if ("and" in filter) return `(${filter.and.map((part) => this.condition(part, scope)).join(" AND ")})`;
    if ("or" in filter) return `(${filter.or.map((part) => this.condition(part, scope)).join(" OR ")})`;
    if ("not" in filter) return `(NOT ${this.condition(filter.not, scope)})`;
    if ("attribute" in filter) return attributeCondition(filter.attribute, scope, this);
    if ("all" in filter) return "true";
    if ("relationship" in filter && scope !== "event") return this.#related(filter.relationship);
    if (scope === "person" && ("event" in filter || "message" in filter)) {
      const frequency: Frequency = "event" in filter ? filter.event : filter.message;
      const { at_most: most, at_least: least = most === undefined ? 1 : 0 } = frequency;
      const upTo = most === undefined ? `>= ${this.bind(least, "int")}` : this.#between(least, most);
      return `(${this.times(filter)} ${upTo})`;
    }
    if (scope === "person") throw new Error("A saved segment was not inlined");
    const fix = "Put it outside the brackets, joined with and.";
    throw new DearlyError(
      "invalid_input",
      `${filterInWords(filter)} is about a person, so it cannot follow where. ${fix}`,
    );
  }

  /** How often the person did it. */
  times(test: Behaviour): string {
    return this.count(this.#rowsOf(test));
  }

  /** What a test looks at, as JSON. */
  found(test: Filter): string {
    if ("attribute" in test) return storedValue(test.attribute.field, "person", this).json;
    return "event" in test || "message" in test ? `to_jsonb(${this.times(test)})` : "NULL::jsonb";
  }

  protected count({ log, where }: Rows): string {
    return `(SELECT count(${log.counted}) FROM ${log.from} WHERE ${log.person} = p.id AND ${log.only} AND ${where})`;
  }

  #between(least: number, most: number): string {
    return `<@ int8range(${this.bind(least, "int")}, ${this.bind(most, "int")}, '[]')`;
  }

  #rowsOf(test: Behaviour): Rows {
    const log = "event" in test ? LOGS.events : test.message.action === "received" ? LOGS.received : LOGS.engaged;
    const kind = "event" in test ? test.event.name : test.message.template;
    const { within } = "event" in test ? test.event : test.message;
    const conditions = [kind === undefined ? "true" : `${log.kind} = ${this.bind(kind, "text")}`];
    if (within !== undefined) {
      conditions.push(`${log.time} >= ${this.bind(new Date(this.now - (parseDuration(within) ?? 0)), "timestamptz")}`);
    }
    if ("event" in test && test.event.where) conditions.push(this.condition(test.event.where, "event"));
    if ("message" in test && log === LOGS.engaged)
      conditions.push(`d.type = ${this.bind(test.message.action, "text")}`);
    return { log, kind, where: conditions.join(" AND ") };
  }

  #related({ type, id, where }: RelationshipTest): string {
    const conditions = ["r.person_id = p.id", `o.type = ${this.bind(type, "text")}`];
    if (id !== undefined) conditions.push(`o.external_id = ${this.bind(id, "text")}`);
    if (where) conditions.push(this.condition(where, "object"));
    return `EXISTS (SELECT FROM relationships r JOIN objects o ON o.id = r.object_id WHERE ${conditions.join(" AND ")})`;
  }
}

/** For many people or many filters at once: each log is read one time, and joined to the people. */
export class JoinedFilterSql extends FilterSql {
  readonly #counts = new Map<Log, Rows[]>();

  /** The FROM and WHERE that the conditions written so far need. */
  people(among: Among = () => "true"): string {
    const joins = [...this.#counts].map(([log, counts], place) => {
      const [only] = counts;
      // A lone test is quicker in the WHERE, where it leaves fewer rows to group.
      const [columns, where] =
        only && counts.length === 1
          ? [[`count(${log.counted})`], only.where]
          : [counts.map((rows) => `count(${log.counted}) FILTER (WHERE ${rows.where})`), this.#ofKinds(log, counts)];
      // Without the OFFSET, each parallel worker would read the whole log for itself. Without the + 0, the log may be
      // read in the order of its index of people, which takes ten times as long.
      return `LEFT JOIN (
        SELECT ${log.person} + 0 AS id, ARRAY[${columns.join(", ")}] AS times FROM ${log.from}
        WHERE ${log.only} AND ${where} AND ${among(log.person)} GROUP BY 1 OFFSET 0) log${place} ON log${place}.id = p.id`;
    });
    return `FROM people p ${joins.join(" ")} WHERE ${among("p.id")}`;
  }

  #ofKinds(log: Log, counts: readonly Rows[]): string {
    const kinds = [...new Set(counts.map(({ kind }) => kind))];
    return kinds.includes(undefined) ? "true" : `${log.kind} = ANY (${this.bind(kinds, "text[]")})`;
  }

  protected override count(rows: Rows): string {
    const counts = this.#counts.get(rows.log) ?? [];
    this.#counts.set(rows.log, counts);
    const place = counts.findIndex(({ where }) => where === rows.where) + 1 || counts.push(rows);
    return `coalesce(log${[...this.#counts.keys()].indexOf(rows.log)}.times[${place}], 0)`;
  }
}

/** A filter's condition, with its parameters pushed onto `values`. */
export function filterToSql(
  filter: Filter,
  values: unknown[],
  clock: Clock = { now: Date.now(), zone: "UTC" },
): string {
  return new FilterSql(clock, values).condition(filter);
}
