import type { JourneyReport } from "../../../shared/pipeline/campaigns/records.js";
import { dearlyIdOf } from "../../../shared/pipeline/people/find.js";
import type { Journey } from "../schemas/campaigns.js";
import { timeOrNull } from "./page.js";

export function presentJourney({ id, personId, dueAt, createdAt, ...journey }: JourneyReport): Journey {
  const person = personId === null ? null : dearlyIdOf(personId);
  return { ...journey, id: String(id), person, due_at: timeOrNull(dueAt), created_at: createdAt.toISOString() };
}
