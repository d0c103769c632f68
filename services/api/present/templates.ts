import type { TemplateSummary } from "../../../shared/pipeline/render/template-catalog.js";
import { timeOrNull } from "./page.js";

export function presentTemplate<Found extends TemplateSummary>(
  template: Found,
): Omit<Found, "updatedAt"> & { updated_at: string | null } {
  const { updatedAt, ...rest } = template;
  return { ...rest, updated_at: timeOrNull(updatedAt) };
}
