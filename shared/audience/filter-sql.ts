import { addressKey } from "../core/addresses.js";
import type { AttributeTest, Filter, RelationshipTest, Scalar } from "./filter.js";

/** Bounded, so that no stored text can overflow the cast to numeric. JavaScript and PostgreSQL read it alike. */
const NUMBER = /^ *-?[0-9]{1,100}([.][0-9]{1,100})? *$/;
const SIGNS = { gt: ">", gte: ">=", lt: "<", lte: "<=" } as const;

type Bind = (value: unknown, type: string) => string;
/** Whose attributes a field names: the person's, or those of a related object. */
type Scope = "person" | "object";

/**
 * A condition over `people p`, which is never null. Nothing from the filter goes into the SQL text: fields and
 * values alike are pushed onto `values` as bound parameters.
 */
export function filterToSql(filter: Filter, values: unknown[]): string {
  return condition(filter, "person", (value, type) => `$${values.push(value)}::${type}`);
}

function condition(filter: Filter, scope: Scope, bind: Bind): string {
  if ("and" in filter) return `(${filter.and.map((part) => condition(part, scope, bind)).join(" AND ")})`;
  if ("or" in filter) return `(${filter.or.map((part) => condition(part, scope, bind)).join(" OR ")})`;
  if ("not" in filter) return `(NOT ${condition(filter.not, scope, bind)})`;
  if ("attribute" in filter) return attributeCondition(filter.attribute, scope, bind);
  if ("relationship" in filter) return relationshipCondition(filter.relationship, bind);
  return "true";
}

function relationshipCondition({ type, id, where }: RelationshipTest, bind: Bind): string {
  const conditions = ["r.person_id = p.id", `o.type = ${bind(type, "text")}`];
  if (id !== undefined) conditions.push(`o.external_id = ${bind(id, "text")}`);
  if (where) conditions.push(condition(where, "object", bind));
  return `EXISTS (SELECT FROM relationships r JOIN objects o ON o.id = r.object_id WHERE ${conditions.join(" AND ")})`;
}

function attributeCondition({ field, operator, value = [] }: AttributeTest, scope: Scope, bind: Bind): string {
  const wanted = [value].flat();
  if (operator === "eq" || operator === "in") return equalsAny(field, wanted, scope, bind);
  if (operator === "ne") return `(NOT ${equalsAny(field, wanted, scope, bind)})`;

  const stored = storedValue(field, scope, bind);
  if (operator === "exists") {
    const present = `coalesce(btrim(${stored.text}) <> '', false)`;
    return value === false || value === "false" ? `(NOT ${present})` : present;
  }
  const text = bind(String(value), "text");
  if (operator === "contains") {
    return `CASE jsonb_typeof(${stored.json})
      WHEN 'array' THEN ${text} IN (SELECT coalesce(item, '') FROM jsonb_array_elements_text(${stored.json}) item)
      WHEN 'string' THEN strpos(lower(${stored.text}), lower(${text})) > 0
      ELSE false END`;
  }
  const sign = SIGNS[operator];
  if (spellsNumber(value)) return `coalesce(${stored.number} ${sign} ${text}::numeric, false)`;
  // Byte order puts ISO dates in time order under any database locale.
  return `coalesce(jsonb_typeof(${stored.json}) = 'string' AND ${stored.text} COLLATE "C" ${sign} ${text}, false)`;
}

function equalsAny(field: string, wanted: Scalar[], scope: Scope, bind: Bind): string {
  const texts = wanted.map(String);
  // Identifiers have indexed columns of their own.
  if (field === "id") return columnIn(scope === "person" ? "p.external_id" : "o.external_id", texts, bind);
  if (field === "email" && scope === "person") {
    return columnIn("p.email", texts.map(addressKey), bind);
  }

  const stored = storedValue(field, scope, bind);
  const tests = [`${stored.text} = ANY(${bind(texts, "text[]")})`];
  // Text equals a number that it spells, but two texts must match exactly: "01234" is not "1234".
  const numbers = wanted.filter((item) => typeof item === "number");
  const spelled = wanted.filter((item) => typeof item === "string" && spellsNumber(item));
  if (numbers.length > 0) tests.push(`${stored.number} = ANY(${bind(numbers, "numeric[]")})`);
  if (spelled.length > 0) {
    tests.push(`(jsonb_typeof(${stored.json}) = 'number' AND ${stored.number} = ANY(${bind(spelled, "numeric[]")}))`);
  }
  return `coalesce(${tests.join(" OR ")}, false)`;
}

function columnIn(column: string, texts: string[], bind: Bind): string {
  return `(${column} IS NOT NULL AND ${column} = ANY(${bind(texts, "text[]")}))`;
}

/** Expressions for one stored attribute. Each is null when the attribute is absent or not of that type. */
function storedValue(field: string, scope: Scope, bind: Bind): { json: string; text: string; number: string } {
  const path = field.split(".");
  const ofRelationship = scope === "object" && path[0] === "relationship";
  const table = scope === "person" ? "p" : ofRelationship ? "r" : "o";
  const boundPath = bind(ofRelationship ? path.slice(1) : path, "text[]");
  const text = `(${table}.attributes #>> ${boundPath})`;
  return {
    json: `(${table}.attributes #> ${boundPath})`,
    text,
    number: `(CASE WHEN ${text} ~ '${NUMBER.source}' THEN ${text}::numeric END)`,
  };
}

function spellsNumber(value: unknown): boolean {
  return typeof value === "number" || (typeof value === "string" && NUMBER.test(value));
}
