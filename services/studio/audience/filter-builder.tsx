import type { ReactNode } from "react";
import type { FilterNames, Match } from "../api/types.js";
import { type Answer, useAnswer } from "../api/use-answer.js";
import { useResource } from "../api/use-resource.js";
import { Warnings } from "../ui/warnings.js";
import { ConditionGroup } from "./condition-group.js";
import { type Conditions, filterOf } from "./conditions.js";
import { MatchCount } from "./match-count.js";

interface Props {
  conditions: Conditions;
  matches: Answer<Match> | undefined;
  onChange: (conditions: Conditions) => void;
}

export function FilterBuilder({ conditions, matches, onChange }: Props): ReactNode {
  const isEmpty = conditions.list.length === 0;
  const names = useResource<FilterNames>("/filters/names", { staleTime: 30_000 }).data;
  const filter = isEmpty ? undefined : filterOf(conditions);
  const checked = useAnswer<{ warnings: string[] }>("/filters/check", filter && { filter });

  return (
    <div className="stack conditions">
      {isEmpty && <p>Everyone who is stored.</p>}
      <ConditionGroup
        conditions={conditions}
        names={names}
        aside={<MatchCount matches={matches} />}
        onChange={onChange}
      />
      {filter && checked.current && <Warnings warnings={checked.data?.warnings ?? []} />}
    </div>
  );
}
