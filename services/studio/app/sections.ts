import { Activity, FileText, Inbox, ListChecks, Send, ShieldBan, Users, Workflow } from "lucide-react";

export const SECTIONS = [
  { to: "/sends", label: "Sends", icon: Send },
  { to: "/templates", label: "Templates", icon: FileText },
  { to: "/campaigns", label: "Campaigns", icon: Workflow },
  { to: "/deliveries", label: "Deliveries", icon: ListChecks },
  { to: "/people", label: "People", icon: Users },
  { to: "/suppressions", label: "Suppressions", icon: ShieldBan },
  { to: "/outbox", label: "Outbox", icon: Inbox },
  { to: "/providers", label: "Providers", icon: Activity },
];
