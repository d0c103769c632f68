import type { ReactNode } from "react";
import { path } from "../api/client.js";
import type { PersonDetail } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { Loaded } from "../ui/loaded.js";
import { PersonProfile } from "./person-profile.js";

export function PersonPage({ id }: { id: string }): ReactNode {
  const query = useResource<PersonDetail>(path`/people/${id}`);
  return <Loaded query={query}>{(person) => <PersonProfile person={person} />}</Loaded>;
}
