import { Plug } from "lucide-react";
import type { ReactNode } from "react";
import { useProject, useProviders } from "../api/resources.js";
import { SetupNotice } from "../setup/setup-notice.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { Page } from "../ui/page.js";
import { DroppedCallsCard } from "./dropped-calls-card.js";
import { ProviderRow } from "./provider-row.js";
import { QueueCard } from "./queue-card.js";

export function ProvidersPage(): ReactNode {
  const providers = useProviders();
  return (
    <Page title="Providers" description="The services that carry your messages, and the queue that feeds them.">
      <SetupNotice />
      {useProject()?.outbox && <Notice>A channel with no provider delivers to the outbox.</Notice>}
      <QueueCard />
      <Card flush title="Health">
        <Loaded query={providers}>
          {({ items }) =>
            items.length > 0 ? (
              <ul className="divided">
                {items.map((provider) => (
                  <ProviderRow key={provider.name} provider={provider} />
                ))}
              </ul>
            ) : (
              <EmptyState icon={Plug} title="No providers yet">
                They are set in <code>dearly.yaml</code>, with their secrets in the environment.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
      <DroppedCallsCard />
    </Page>
  );
}
