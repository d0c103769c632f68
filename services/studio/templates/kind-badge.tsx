import type { ReactNode } from "react";
import type { MessageKind } from "../api/types.js";
import { humanize } from "../format/text.js";
import { Badge } from "../ui/badge.js";

/** A template that does not compile has no kind. */
export function KindBadge({ kind }: { kind: MessageKind | null }): ReactNode {
  return kind ? <Badge>{humanize(kind)}</Badge> : <Badge tone="bad">Has errors</Badge>;
}
