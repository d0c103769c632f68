import {
  Activity,
  Bell,
  FileText,
  Funnel,
  House,
  Inbox,
  Library,
  ListChecks,
  Send,
  ShieldBan,
  UserCog,
  Users,
  Workflow,
} from "lucide-react";
import { may } from "../team/roles.js";

const SECTIONS = [
  { to: "/home", label: "Home", icon: House },
  { to: "/sends", label: "Sends", icon: Send },
  { to: "/templates", label: "Templates", icon: FileText },
  { to: "/campaigns", label: "Campaigns", icon: Workflow },
  { to: "/deliveries", label: "Deliveries", icon: ListChecks },
  { to: "/people", label: "People", icon: Users },
  { to: "/segments", label: "Segments", icon: Funnel },
  { to: "/collections", label: "Collections", icon: Library },
  { to: "/suppressions", label: "Suppressions", icon: ShieldBan },
  { to: "/outbox", label: "Outbox", icon: Inbox },
  { to: "/alerts", label: "Alerts", icon: Bell },
  { to: "/providers", label: "Providers", icon: Activity },
  { to: "/team", label: "Team", icon: UserCog },
];

/** Those that whoever is signed in may open. */
export function sections(): typeof SECTIONS {
  return SECTIONS.filter(({ to }) => to !== "/team" || may("admin"));
}
