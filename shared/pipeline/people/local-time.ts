import type { Project } from "../../config/project.js";
import type { Attributes } from "../../core/vocabulary.js";
import { Moment } from "../../liquid/dates/moment.js";
import { personalZone } from "../../liquid/dates/zone.js";

export interface TimeOfDay {
  hour: number;
  minute: number;
}

/** The person's zone, or the project's when they have none or it is unknown. */
export function zoneOf(project: Project, customer: Attributes): { zone: string; unknown?: string } {
  const written = typeof customer.timezone === "string" ? customer.timezone.trim() : "";
  if (written === "") return { zone: project.timezone };
  const zone = personalZone(written);
  return zone ? { zone } : { zone: project.timezone, unknown: written };
}

/** The first instant, from the one given on, at which clocks in the zone show a time. */
export function nextTimeOfDay(time: TimeOfDay, zone: string, fromMs: number): number {
  const { year, month, day } = new Moment(fromMs, zone).fields();
  const today = Moment.fromFields({ year, month, day, ...time }, zone).epochMs;
  return today >= fromMs ? today : Moment.fromFields({ year, month, day: day + 1, ...time }, zone).epochMs;
}
