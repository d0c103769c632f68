import type { MessageKind } from "../api/types.js";
import type { Choice } from "../ui/choice.js";

export const KINDS: Choice<MessageKind>[] = [
  { value: "marketing", label: "Marketing: people can unsubscribe" },
  { value: "transactional", label: "Transactional: receipts, resets and the like" },
];
