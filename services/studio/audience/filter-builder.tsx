import { Plus } from "lucide-react";
import { type ReactNode, useId } from "react";
import { useCompletions } from "../api/resources.js";
import type { Match } from "../api/types.js";
import type { Answer } from "../api/use-answer.js";
import { Button } from "../ui/button.js";
import type { Choice } from "../ui/choice.js";
import { Select } from "../ui/select.js";
import { ConditionRow } from "./condition-row.js";
import { type Condition, type Conditions } from "./conditions.js";
import { MatchCount } from "./match-count.js";

const MATCHES: Choice<Conditions["match"]>[] = [
  { value: "and", label: "People who meet every condition" },
  { value: "or", label: "People who meet any condition" },
];
const ROOT = "customer.";

interface Props {
  conditions: Conditions;
  matches: Answer<Match> | undefined;
  onChange: (conditions: Conditions) => void;
}

export function FilterBuilder({ conditions, matches, onChange }: Props): ReactNode {
  const { match, list } = conditions;
  const suggestions = useId();
  const fields = (useCompletions()?.keys ?? []).filter((key) => key.startsWith(ROOT));
  const setList = (next: Condition[]): void => onChange({ match, list: next });
  const blank: Condition = { id: (list.at(-1)?.id ?? 0) + 1, field: "", test: "eq", value: "" };

  return (
    <div className="stack">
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
          suggestions={suggestions}
          onChange={(changed) => setList(list.map((other) => (other === condition ? changed : other)))}
          onRemove={() => setList(list.filter((other) => other !== condition))}
        />
      ))}
      <div className="row spread">
        <Button icon={Plus} onClick={() => setList([...list, blank])}>
          Add a condition
        </Button>
        <MatchCount matches={matches} />
      </div>
      <datalist id={suggestions}>
        {fields.map((key) => (
          <option key={key} value={key.slice(ROOT.length)} />
        ))}
      </datalist>
    </div>
  );
}
