import type { UseQueryResult } from "@tanstack/react-query";
import { CloudAlert, RotateCw, SearchX } from "lucide-react";
import { type ReactNode, useState } from "react";
import { hasStatus } from "../api/client.js";
import { Button } from "./button.js";
import { EmptyState } from "./empty-state.js";
import { Skeleton } from "./skeleton.js";

interface Props<Data> {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}

/** A query's data, or else its loading or error state. Data stays when a refresh fails, unless it is gone. */
export function Loaded<Data>({ query, children }: Props<Data>): ReactNode {
  // A query with no data forgets its error whenever it tries again, which would make the screen blink.
  const [lastError, setLastError] = useState(query.error);
  if (query.error && query.error !== lastError) setLastError(query.error);
  const error = query.error ?? (query.isPending && query.errorUpdateCount > 0 ? lastError : null);

  if (error && hasStatus(error, 404)) {
    return (
      <EmptyState icon={SearchX} title="Not found">
        {error.message}
      </EmptyState>
    );
  }
  if (query.data !== undefined) return children(query.data);
  if (!error) return <Skeleton />;
  const retry = (
    <Button icon={RotateCw} busy={query.isFetching} onClick={() => void query.refetch()}>
      Try again
    </Button>
  );
  return (
    <div role="alert">
      <EmptyState icon={CloudAlert} title="This could not be loaded" action={retry}>
        {error.message}
      </EmptyState>
    </div>
  );
}
