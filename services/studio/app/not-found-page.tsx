import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { EmptyState } from "../ui/empty-state.js";
import { LinkButton } from "../ui/link-button.js";
import { Page } from "../ui/page.js";

export function NotFoundPage(): ReactNode {
  return (
    <Page title="Not found">
      <EmptyState icon={SearchX} title="There is no such page" action={<LinkButton to="/">Go home</LinkButton>}>
        The address may be mistyped, or cut short.
      </EmptyState>
    </Page>
  );
}
