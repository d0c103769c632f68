import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { EmptyState } from "./empty-state.js";

export function NoMatches(): ReactNode {
  return (
    <EmptyState icon={SearchX} title="Nothing matches">
      A search matches from the first character. Try fewer of them, or fewer filters.
    </EmptyState>
  );
}
