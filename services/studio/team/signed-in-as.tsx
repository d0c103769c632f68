import type { ReactNode } from "react";
import { Badge } from "../ui/badge.js";
import { currentSession, ROLES } from "./roles.js";

export function SignedInAs(): ReactNode {
  const session = currentSession();
  const role = ROLES.find(({ value }) => value === session?.role);
  if (!session || !role) return null;
  return (
    <div className="signed-in-as" title={`${session.name}. ${role.may}`}>
      <span className="muted small">{session.name}</span>
      <Badge>{role.label}</Badge>
    </div>
  );
}
