import { ChevronLeft, ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import type { Paged } from "../api/use-paged.js";
import { Button } from "./button.js";
import { Loaded } from "./loaded.js";

interface Props<Item> {
  paged: Paged<Item>;
  empty: ReactNode;
  children: (items: Item[]) => ReactNode;
}

export function PagedList<Item>({ paged, empty, children }: Props<Item>): ReactNode {
  const { query, previous, next } = paged;
  return (
    <>
      <Loaded query={query}>{({ items }) => (items.length > 0 ? children(items) : empty)}</Loaded>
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
