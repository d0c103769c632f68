import type { SavedDraft } from "../../../shared/pipeline/sends/saved-drafts.js";
import type { SendDraft } from "../schemas/planning.js";

export function presentDraft({ id, content, updatedAt }: SavedDraft): SendDraft {
  return { id, ...content, updated_at: updatedAt.toISOString() };
}
