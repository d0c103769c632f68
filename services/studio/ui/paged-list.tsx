import { ChevronLeft, ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import type { Paged } from "../api/use-paged.js";
import { Button } from "./button.js";
import { Loaded } from "./loaded.js";
import { Skeleton } from "./skeleton.js";
import { Stale } from "./stale.js";

interface Props<Item> {
  paged: Paged<Item>;
  empty: ReactNode;
  children: (items: Item[]) => ReactNode;
}

export function PagedList<Item>({ paged, empty, children }: Props<Item>): ReactNode {
  const { query, previous, next } = paged;

  function show({ items }: { items: Item[] }): ReactNode {
    if (items.length > 0) return <Stale when={query.isPlaceholderData}>{children(items)}</Stale>;
    return query.isPlaceholderData ? <Skeleton /> : empty;
  }

  return (
    <>
      <Loaded query={query}>{show}</Loaded>
      {(previous ?? next) && (
        <div className="row pager">
          <Button icon={ChevronLeft} disabled={!previous} onClick={previous}>
            Previous
          </Button>
          <Button disabled={!next} onClick={next}>
            Next
            <ChevronRight />
          </Button>
        </div>
      )}
    </>
  );
}
