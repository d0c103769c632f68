import type { ReactNode } from "react";
import { Page } from "../ui/page.js";
import { SetupChecklist } from "./setup-checklist.js";

export function SetupPage(): ReactNode {
  return (
    <Page
      title="Set up"
      description="Three steps, and your email reaches real people. Each is ticked off once it is in place."
    >
      <SetupChecklist />
    </Page>
  );
}
