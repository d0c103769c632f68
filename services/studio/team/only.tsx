import type { ReactNode } from "react";
import type { Role } from "../api/types.js";
import { may } from "./roles.js";

/** Shows its children to this role and those above it. */
export function Only({ role, children }: { role: Role; children: ReactNode }): ReactNode {
  return may(role) && children;
}
