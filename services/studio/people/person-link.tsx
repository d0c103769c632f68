import type { ReactNode } from "react";
import { Link } from "wouter";
import { path } from "../api/client.js";
import type { Person } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { nameOf } from "./name.js";

/** Links to a person by their name, once that is read. */
export function PersonLink({ id }: { id: string }): ReactNode {
  const route = path`/people/${id}`;
  const { data } = useResource<Person>(route, { staleTime: 60_000 });
  return <Link to={route}>{data ? nameOf(data) : id}</Link>;
}
