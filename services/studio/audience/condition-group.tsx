import { ListPlus, Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import type { FilterNames } from "../api/types.js";
import { Button } from "../ui/button.js";
import { IconButton } from "../ui/icon-button.js";
import { Select } from "../ui/select.js";
import { ConditionRow } from "./condition-row.js";
import { type Condition, type Conditions, isGroup } from "./conditions.js";

/** A file may go deeper, and is still shown. */
const DEEPEST_NEW_GROUP = 2;

const matchesOf = (lead: string) =>
  [
    { value: "and", label: `${lead} every condition` },
    { value: "or", label: `${lead} any condition` },
  ] as const;

const blank = (id: number): Condition => ({ id, field: "", test: "eq", value: "" });

interface Props {
  conditions: Conditions;
  names: FilterNames | undefined;
  depth?: number;
  /** Goes beside its buttons. */
  aside?: ReactNode;
  onChange: (conditions: Conditions) => void;
}

/** Conditions, and groups of them. A group that is emptied is removed. */
export function ConditionGroup({ conditions: { match, list }, names, depth = 0, aside, onChange }: Props): ReactNode {
  const setList = (next: Conditions["list"]): void => onChange({ match, list: next });
  const id = (list.at(-1)?.id ?? 0) + 1;
  const isInner = depth > 0;
  const select = (
    <Select
      label={isInner ? "Match in this group" : "Match"}
      choices={matchesOf(isInner ? "A group that meets" : "People who meet")}
      value={match}
      onChange={(chosen) => onChange({ match: chosen, list })}
    />
  );

  return (
    <>
      {isInner ? (
        <div className="row spread">
          {select}
          <IconButton icon={X} label="Remove this group" onClick={() => setList([])} />
        </div>
      ) : (
        list.length > 1 && select
      )}
      {list.map((item, place) =>
        isGroup(item) ? (
          <div key={item.id} className="stack conditions condition-group" role="group" aria-label="Group">
            <ConditionGroup
              conditions={item}
              names={names}
              depth={depth + 1}
              onChange={(group) =>
                setList(group.list.length > 0 ? list.with(place, { ...group, id: item.id }) : list.toSpliced(place, 1))
              }
            />
          </div>
        ) : (
          <ConditionRow
            key={item.id}
            condition={item}
            names={names}
            onChange={(changed) => setList(list.with(place, changed))}
            onRemove={() => setList(list.toSpliced(place, 1))}
          />
        ),
      )}
      <div className="row wrap spread">
        <div className="row wrap">
          <Button icon={Plus} onClick={() => setList([...list, blank(id)])}>
            {isInner ? "Add to this group" : "Add a condition"}
          </Button>
          {list.length > 0 && depth < DEEPEST_NEW_GROUP && (
            <Button
              variant="quiet"
              icon={ListPlus}
              onClick={() =>
                setList([...list, { id, match: match === "and" ? "or" : "and", list: [blank(1), blank(2)] }])
              }
            >
              {isInner ? "Add an inner group" : "Add a group"}
            </Button>
          )}
        </div>
        {aside}
      </div>
    </>
  );
}
