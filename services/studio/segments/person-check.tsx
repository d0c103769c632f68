import { type ReactNode, useState } from "react";
import { path } from "../api/client.js";
import type { Explanation } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";
import { useDebounced } from "../ui/use-debounced.js";
import { TestResults } from "./test-results.js";

function Results({ segment, person }: { segment: string; person: string }): ReactNode {
  return (
    <Loaded query={useResource<Explanation>(path`/segments/${segment}/people/${person}`)}>
      {({ matches, tests }) => (
        <>
          <Notice tone={matches ? "good" : "neutral"}>
            {person} {matches ? "is" : "is not"} in this segment.
          </Notice>
          <TestResults tests={tests} />
        </>
      )}
    </Loaded>
  );
}

/** Shows which tests keep someone out of a segment. */
export function PersonCheck({ segment }: { segment: string }): ReactNode {
  const [typed, setTyped] = useState("");
  const person = useDebounced(typed.trim());
  return (
    <Card title="Check a person">
      <TextField label="Id or email address" value={typed} onChange={setTyped} />
      {person !== "" && <Results key={person} segment={segment} person={person} />}
    </Card>
  );
}
