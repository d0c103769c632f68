import { type ReactNode, useState } from "react";
import { path } from "../api/client.js";
import type { Explanation } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { formatValue } from "../format/text.js";
import { Badge } from "../ui/badge.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";
import { type Column, Table } from "../ui/table.js";
import { TextField } from "../ui/text-field.js";
import { useDebounced } from "../ui/use-debounced.js";

type Result = Explanation["tests"][number];

function ResultBadge({ passed, decisive }: Result): ReactNode {
  if (passed) return <Badge tone="good">Passed</Badge>;
  return decisive ? <Badge tone="bad">Kept out</Badge> : <Badge>Not needed</Badge>;
}

const COLUMNS: Column<Result>[] = [
  { heading: "Test", cell: ({ test }) => <code>{test}</code> },
  { heading: "Found", wideOnly: true, cell: ({ found }) => (found === null ? "" : formatValue(found)) },
  { heading: "Result", width: 120, cell: (result) => <ResultBadge {...result} /> },
];

function Results({ segment, person }: { segment: string; person: string }): ReactNode {
  return (
    <Loaded query={useResource<Explanation>(path`/segments/${segment}/people/${person}`)}>
      {({ matches, tests }) => (
        <>
          <Notice tone={matches ? "good" : "neutral"}>
            {person} {matches ? "is" : "is not"} in this segment.
          </Notice>
          <Table label="Tests" columns={COLUMNS} rows={tests} keyOf={(result) => tests.indexOf(result)} />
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
