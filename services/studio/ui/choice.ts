import type { LucideIcon } from "lucide-react";

/** One option of a select, a row of tabs or a segmented control. */
export interface Choice<Value extends string = string> {
  value: Value;
  label: string;
  icon?: LucideIcon;
}
