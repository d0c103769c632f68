import { Inbox } from "lucide-react";
import type { ReactNode } from "react";
import type { OutboxItem } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { NoMatches } from "../ui/no-matches.js";
import { Page } from "../ui/page.js";
import { PagedList } from "../ui/paged-list.js";
import { DeliveryFilters } from "./delivery-filters.js";
import { OutboxReader } from "./outbox-reader.js";
import { useDeliveryFilter } from "./use-delivery-filter.js";

const PAGE_SIZE = 10;

export function OutboxPage(): ReactNode {
  const { filter, filtered } = useDeliveryFilter();
  const paged = usePaged<OutboxItem>("/outbox", { ...filter, status: undefined }, PAGE_SIZE);
  const none = (
    <EmptyState icon={Inbox} title="The outbox is empty">
      Messages land here when their channel has no provider, so that you can try everything safely.
    </EmptyState>
  );

  return (
    <Page title="Outbox" description="Messages that were kept here instead of going to a provider.">
      <DeliveryFilters />
      <Card flush>
        <PagedList paged={paged} empty={filtered ? <NoMatches /> : none}>
          {(items) => <OutboxReader key={JSON.stringify(filter)} items={items} />}
        </PagedList>
      </Card>
    </Page>
  );
}
