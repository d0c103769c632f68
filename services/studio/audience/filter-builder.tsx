import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import type { FilterNames, Match } from "../api/types.js";
import { type Answer, useAnswer } from "../api/use-answer.js";
import { useResource } from "../api/use-resource.js";
import { Button } from "../ui/button.js";
import type { Choice } from "../ui/choice.js";
import { Select } from "../ui/select.js";
import { Warnings } from "../ui/warnings.js";
import { ConditionRow } from "./condition-row.js";
import { type Condition, type Conditions, filterOf } from "./conditions.js";
import { MatchCount } from "./match-count.js";

const MATCHES: Choice<Conditions["match"]>[] = [
  { value: "and", label: "People who meet every condition" },
  { value: "or", label: "People who meet any condition" },
];

interface Props {
  conditions: Conditions;
  matches: Answer<Match> | undefined;
  onChange: (conditions: Conditions) => void;
}

export function FilterBuilder({ conditions, matches, onChange }: Props): ReactNode {
  const { match, list } = conditions;
  const names = useResource<FilterNames>("/filters/names", { staleTime: 30_000 }).data;
  const filter = list.length > 0 ? filterOf(conditions) : undefined;
  const checked = useAnswer<{ warnings: string[] }>("/filters/check", filter && { filter });
  const setList = (next: Condition[]): void => onChange({ match, list: next });
  const blank: Condition = { id: (list.at(-1)?.id ?? 0) + 1, field: "", test: "eq", value: "" };

  return (
    <div className="stack conditions">
      {list.length === 0 && <p>Everyone who is stored.</p>}
      {list.length > 1 && (
        <Select
          label="Match"
          choices={MATCHES}
          value={match}
          onChange={(chosen) => onChange({ match: chosen, list })}
        />
      )}
      {list.map((condition) => (
        <ConditionRow
          key={condition.id}
          condition={condition}
          names={names}
          onChange={(changed) => setList(list.map((other) => (other === condition ? changed : other)))}
          onRemove={() => setList(list.filter((other) => other !== condition))}
        />
      ))}
      {filter && checked.current && <Warnings warnings={checked.data?.warnings ?? []} />}
      <div className="row wrap spread">
        <Button icon={Plus} onClick={() => setList([...list, blank])}>
          Add a condition
        </Button>
        <MatchCount matches={matches} />
      </div>
    </div>
  );
}
