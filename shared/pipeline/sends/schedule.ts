import { countOfPeople } from "../../audience/list.js";
import type { Project } from "../../config/project.js";
import { MINUTE } from "../../core/duration.js";
import { DearlyError } from "../../core/errors.js";
import type { Attributes } from "../../core/vocabulary.js";
import { Moment } from "../../liquid/dates/moment.js";
import { nextTimeOfDay, zoneOf } from "../people/local-time.js";

const TIME = String.raw`(?<hour>[01]?\d|2[0-3]):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d)(?<fraction>\.\d+)?)?`;
const DATE = String.raw`(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)`;
const OFFSET = String.raw`(?<offset>Z|UTC|(?<sign>[+-])(?<offsetHours>[01]\d):?(?<offsetMinutes>[0-5]\d)?)`;
const WHEN = new RegExp(`^(?:${DATE}[T ])?${TIME} ?(?:${OFFSET}|local)?$`, "i");

const LISTED_ZONES = 5;

/** When each person's deliveries are due. */
export class Schedule {
  readonly #project: Project;
  /** Milliseconds since the epoch, for a zone. */
  readonly #due: ((zone: string) => number) | null;
  readonly #isLocal: boolean;
  /** A time before this is more likely a mistake than a slow caller. */
  readonly #longPast = Date.now() - MINUTE;
  readonly #byZone = new Map<string, number>();
  readonly #unknownZones = new Set<string>();
  #peopleInUnknownZones = 0;
  #peopleOverdue = 0;

  constructor(project: Project, at: string | Date | undefined) {
    this.#project = project;
    const when = at === undefined ? null : parseWhen(at);
    this.#isLocal = typeof when === "function";
    this.#due = typeof when === "number" ? () => when : when;
  }

  /** The time in the project's own zone. Null for now. */
  get nominal(): Date | null {
    return this.#due === null ? null : new Date(this.#due(this.#project.timezone));
  }

  /** Milliseconds since the epoch, or null for now. */
  dueFor(customer: Attributes): number | null {
    if (this.#due === null) return null;
    const { zone, unknown } = this.#isLocal ? zoneOf(this.#project, customer) : { zone: "UTC" };
    if (unknown !== undefined) {
      this.#peopleInUnknownZones++;
      if (this.#unknownZones.size < LISTED_ZONES)
        this.#unknownZones.add(JSON.stringify(unknown.slice(0, 60).toWellFormed()));
    }
    const due = this.#byZone.get(zone) ?? this.#due(zone);
    this.#byZone.set(zone, due);
    if (due < this.#longPast) this.#peopleOverdue++;
    return due;
  }

  warnings(): string[] {
    const warnings: string[] = [];
    if (this.#peopleInUnknownZones > 0) {
      const who = `${countOfPeople(this.#peopleInUnknownZones)} ${this.#peopleInUnknownZones === 1 ? "has" : "have"}`;
      const zones = [...this.#unknownZones].join(", ");
      warnings.push(`${who} an unknown time zone (${zones}), so the project's is used: ${this.#project.timezone}.`);
    }
    if (this.#peopleOverdue > 0) {
      warnings.push(
        `The time to send at has passed for ${countOfPeople(this.#peopleOverdue)}, whose messages will not wait.`,
      );
    }
    return warnings;
  }
}

function parseWhen(at: string | Date): number | ((zone: string) => number) {
  const parts = at instanceof Date ? undefined : WHEN.exec(at.trim())?.groups;
  if (at instanceof Date && !Number.isNaN(at.getTime())) return at.getTime();
  if (!parts || (parts.offset && !parts.year)) throw notATime(at);

  const number = (name: string): number => Number(parts[name] ?? 0);
  const time = { hour: number("hour"), minute: number("minute"), second: number("second") };
  const now = Date.now();
  if (!parts.year) return (zone) => nextTimeOfDay(time, zone, now);

  const date = { year: number("year"), month: number("month"), day: number("day") };
  const clock = { ...date, ...time, millisecond: Math.floor(number("fraction") * 1000) };
  const inUtc = Moment.fromFields(clock, "UTC");
  if (inUtc.fields().month !== date.month || date.year === 0) throw notATime(at);
  if (!parts.offset) return (zone) => Moment.fromFields(clock, zone).epochMs;

  const offsetMinutes = (parts.sign === "-" ? -1 : 1) * (number("offsetHours") * 60 + number("offsetMinutes"));
  return inUtc.epochMs - offsetMinutes * MINUTE;
}

function notATime(at: string | Date): DearlyError {
  return new DearlyError(
    "invalid_input",
    `${JSON.stringify(String(at))} is not a time to send at. Write an instant (2027-03-01T09:00Z), ` +
      "or a time in each person's own zone (2027-03-01 09:00, or 09:00 for the next one).",
  );
}
