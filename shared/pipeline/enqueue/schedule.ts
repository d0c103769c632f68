import type { Project } from "../../config/project.js";
import { DearlyError } from "../../core/errors.js";
import type { Attributes } from "../../core/vocabulary.js";
import { Moment } from "../../liquid/dates/moment.js";
import { nextTimeOfDay, zoneOf } from "../local-time.js";

const TIME = String.raw`(?<hour>[01]?\d|2[0-3]):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d)(?<fraction>\.\d+)?)?`;
const DATE = String.raw`(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)`;
const OFFSET = String.raw`(?<offset>Z|UTC|(?<sign>[+-])(?<offsetHours>[01]\d):?(?<offsetMinutes>[0-5]\d)?)`;
const WHEN = new RegExp(`^(?:${DATE}[T ])?${TIME} ?(?:${OFFSET}|local)?$`, "i");

const LISTED_ZONES = 5;

/** When each person's deliveries are due. */
export class Schedule {
  readonly #project: Project;
  /** Milliseconds since the epoch: one for all, or one for each zone. */
  readonly #due: number | ((zone: string) => number) | null;
  readonly #byZone = new Map<string, number>();
  readonly #unknownZones = new Set<string>();
  #peopleInUnknownZones = 0;

  constructor(project: Project, at: string | Date | undefined) {
    this.#project = project;
    this.#due = at === undefined ? null : parseWhen(at);
  }

  /** The time in the project's own zone. Null for now. */
  get nominal(): Date | null {
    const due = this.dueFor({});
    return due === null ? null : new Date(due);
  }

  /** Milliseconds since the epoch, or null for now. */
  dueFor(customer: Attributes): number | null {
    if (typeof this.#due !== "function") return this.#due;
    const { zone, unknown } = zoneOf(this.#project, customer);
    if (unknown !== undefined) {
      this.#peopleInUnknownZones++;
      if (this.#unknownZones.size < LISTED_ZONES)
        this.#unknownZones.add(JSON.stringify(unknown.slice(0, 60).toWellFormed()));
    }
    const due = this.#byZone.get(zone) ?? this.#due(zone);
    this.#byZone.set(zone, due);
    return due;
  }

  warnings(): string[] {
    const count = this.#peopleInUnknownZones;
    if (count === 0) return [];
    const who = count === 1 ? "1 person has" : `${count} people have`;
    const zones = [...this.#unknownZones].join(", ");
    return [`${who} an unknown time zone (${zones}), so the project's is used: ${this.#project.timezone}.`];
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
  return inUtc.epochMs - offsetMinutes * 60_000;
}

function notATime(at: string | Date): DearlyError {
  return new DearlyError(
    "invalid_input",
    `${JSON.stringify(String(at))} is not a time to send at. Write an instant (2027-03-01T09:00Z), ` +
      "or a time in each person's own zone (2027-03-01 09:00, or 09:00 for the next one).",
  );
}
