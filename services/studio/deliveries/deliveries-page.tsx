import { ListChecks } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { NoMatches } from "../ui/no-matches.js";
import { Page } from "../ui/page.js";
import { DeliveryFilters } from "./delivery-filters.js";
import { DeliveryList } from "./delivery-list.js";
import { useDeliveryFilter } from "./use-delivery-filter.js";

export function DeliveriesPage(): ReactNode {
  const { filter, filtered } = useDeliveryFilter();
  const none = (
    <EmptyState icon={ListChecks} title="No deliveries yet">
      A send makes one for each recipient and channel.
    </EmptyState>
  );
  return (
    <Page title="Deliveries" description="What became of every message, to every person.">
      <DeliveryFilters withStatus />
      <Card flush>
        <DeliveryList filter={filter} empty={filtered ? <NoMatches /> : none} />
      </Card>
    </Page>
  );
}
