import type { CollectionSummary } from "../../../shared/pipeline/render/collections/manage.js";
import type { Collection } from "../schemas/collections.js";
import { timeOrNull } from "./page.js";

export function presentCollection(summary: CollectionSummary): Collection {
  const { name, rowCount, columns, key, file, updatedAt, error, warnings } = summary;
  const times = { updated_at: timeOrNull(updatedAt) };
  return { name, row_count: rowCount, columns: [...columns], key, file, ...times, error, warnings: [...warnings] };
}
