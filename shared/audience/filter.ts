import { z } from "zod";
import { DAY, parseDuration } from "../core/duration.js";
import { DearlyError } from "../core/errors.js";
import { parseJsonObject, storableText } from "../core/json-file.js";
import { readFilterText } from "./filter-text.js";

const RELATIVE = ["within", "within_next", "older_than"] as const;
const OPERATORS = ["eq", "ne", "gt", "gte", "lt", "lte", "contains", "in", "exists", ...RELATIVE] as const;
const MESSAGE_ACTIONS = ["received", "opened", "clicked"] as const;
export type Operator = (typeof OPERATORS)[number];
export type Scalar = string | number | boolean;

export interface AttributeTest {
  /** A path, such as "plan" or "address.city". */
  field: string;
  operator: Operator;
  /** A list for `in`. For `exists`, false turns the test around. A duration for the relative times. */
  value?: Scalar | Scalar[];
}

export interface RelationshipTest {
  /** The object type, such as "account". */
  type: string;
  id?: string;
  /** Tests the object's attributes, and the relationship's as "relationship.role". */
  where?: Filter;
}

/** How often something happened. With neither bound, at least once. */
export interface Frequency {
  at_least?: number;
  at_most?: number;
  /** A duration, such as "30 days". */
  within?: string;
}

export interface EventTest extends Frequency {
  name: string;
  /** Tests the event's data. */
  where?: Filter;
}

export interface MessageTest extends Frequency {
  action: (typeof MESSAGE_ACTIONS)[number];
  /** Absent for any message. */
  template?: string;
}

/** Chooses stored people. */
export type Filter =
  | { all: true }
  | { and: Filter[] }
  | { or: Filter[] }
  | { not: Filter }
  | { attribute: AttributeTest }
  | { relationship: RelationshipTest }
  | { event: EventTest }
  | { message: MessageTest }
  | { segment: string };

const MAX_TESTS = 200;
const MAX_NESTING = 32;
const MAX_LIST_LENGTH = 10_000;
const MAX_TIMES = 1_000_000;
const LONGEST_PERIOD_MS = 200 * 366 * DAY;
const TESTS = ["attribute", "relationship", "event", "message", "segment", "all"];
const PERIOD_HELP = 'Write a duration in seconds, minutes, hours, days or weeks, such as "30 days", of up to 200 years';

const text = z.string().max(1000).overwrite(storableText);
const scalar = z.union([text, z.number(), z.boolean()]);

function isPeriod(value: unknown): boolean {
  return typeof value === "string" && (parseDuration(value) ?? Infinity) <= LONGEST_PERIOD_MS;
}

const times = z.int().min(0).max(MAX_TIMES).optional();
const frequency = { at_least: times, at_most: times, within: text.refine(isPeriod, PERIOD_HELP).optional() };
const isPossible = ({ at_least = 0, at_most = Infinity }: Frequency): boolean => at_least <= at_most;
const IMPOSSIBLE = "at least must not be more than at most";

const attributeSchema = z
  .strictObject({
    field: text.min(1),
    operator: z.enum(OPERATORS),
    value: z.union([scalar, z.array(scalar).max(MAX_LIST_LENGTH)]).optional(),
  })
  .superRefine(({ operator, value }, context) => {
    if (operator === "exists") return;
    if (RELATIVE.some((relative) => relative === operator) && !isPeriod(value)) {
      return context.addIssue({ code: "custom", path: ["value"], message: PERIOD_HELP });
    }
    if (value !== undefined && Array.isArray(value) === (operator === "in")) return;
    const message = `${operator} needs ${operator === "in" ? "a list of values" : "one value"}`;
    context.addIssue({ code: "custom", path: ["value"], message });
  });

// One object with optional keys, where a union could only say that no choice fits.
const nodeSchema: z.ZodType = z
  .strictObject({
    all: z.literal(true).optional(),
    get and() {
      return z.array(nodeSchema).min(1).optional();
    },
    get or() {
      return z.array(nodeSchema).min(1).optional();
    },
    get not() {
      return nodeSchema.optional();
    },
    attribute: attributeSchema.optional(),
    get relationship() {
      const id = z.union([text, z.int().transform(String)]);
      return z.strictObject({ type: text.min(1), id: id.optional(), where: nodeSchema.optional() }).optional();
    },
    get event() {
      const test = z.strictObject({ name: text.min(1), ...frequency, where: nodeSchema.optional() });
      return test.refine(isPossible, IMPOSSIBLE).optional();
    },
    message: z
      .strictObject({ action: z.enum(MESSAGE_ACTIONS), template: text.min(1).optional(), ...frequency })
      .refine(isPossible, IMPOSSIBLE)
      .optional(),
    segment: text.min(1).optional(),
  })
  .refine(
    (node) => Object.values(node).filter((part) => part !== undefined).length === 1,
    `A filter has exactly one of and, or, not, ${TESTS.join(", ")}`,
  )
  .meta({ id: "Filter" });

/** Sizes are checked first and without recursion, so that no input can exhaust the stack. */
export const filterSchema = z.preprocess((input, context) => {
  const message = sizeFault(input);
  if (message) context.addIssue({ code: "custom", message });
  return input;
}, nodeSchema) as z.ZodType<Filter>;

function sizeFault(input: unknown): string | undefined {
  const isNested = (value: unknown): value is object => typeof value === "object" && value !== null;
  let level = [input].filter(isNested);
  let tests = 0;
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > MAX_NESTING) return `A filter may nest ${MAX_NESTING} levels deep at most`;
    tests += level.filter((node) => TESTS.some((key) => key in node)).length;
    if (tests > MAX_TESTS) return `A filter may have ${MAX_TESTS} tests at most. Use "in" for a list of values`;
    level = level.flatMap((node) => Object.values(node).filter(isNested));
  }
  return undefined;
}

/** Reads a filter written as JSON, or in words: `plan = pro and not (age < 18 or churned exists)`. */
export function parseFilter(source: string): Filter {
  const written = source.trimStart().startsWith("{") ? parseJsonObject(source, "The filter") : readFilterText(source);
  const result = filterSchema.safeParse(written);
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) =>
    path.length ? `${path.join(".")}: ${message}` : message,
  );
  throw new DearlyError("invalid_input", `The filter is not valid. ${faults.join(". ")}.`);
}
