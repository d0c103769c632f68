import type { JourneyWithPath } from "../../../shared/pipeline/campaigns/step-reports.js";
import { dearlyIdOf } from "../../../shared/pipeline/people/find.js";
import type { Journey } from "../schemas/campaigns.js";
import { timeOrNull } from "./page.js";

export function presentJourney({
  id,
  personId,
  dueAt,
  createdAt,
  convertedAt,
  path,
  ...journey
}: JourneyWithPath): Journey {
  const person = personId === null ? null : dearlyIdOf(personId);
  return {
    ...journey,
    id: String(id),
    person,
    due_at: timeOrNull(dueAt),
    created_at: createdAt.toISOString(),
    converted_at: timeOrNull(convertedAt),
    path: path.map((entry) => ({ ...entry, at: entry.at.toISOString() })),
  };
}
