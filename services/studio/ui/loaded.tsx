import type { UseQueryResult } from "@tanstack/react-query";
import { CloudAlert, RotateCw, SearchX } from "lucide-react";
import type { ReactNode } from "react";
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
  if (query.error && hasStatus(query.error, 404)) {
    return (
      <EmptyState icon={SearchX} title="Not found">
        {query.error.message}
      </EmptyState>
    );
  }
  if (query.data !== undefined) return children(query.data);
  if (!query.error) return <Skeleton />;
  const retry = (
    <Button icon={RotateCw} onClick={() => void query.refetch()}>
      Try again
    </Button>
  );
  return (
    <div role="alert">
      <EmptyState icon={CloudAlert} title="This could not be loaded" action={retry}>
        {query.error.message}
      </EmptyState>
    </div>
  );
}
