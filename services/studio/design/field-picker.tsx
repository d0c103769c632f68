import { type ReactNode, useState } from "react";
import type { FieldCoverage } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { countOf, formatCount, humanize } from "../format/text.js";
import { Badge } from "../ui/badge.js";
import { Dialog } from "../ui/dialog.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Loaded } from "../ui/loaded.js";
import { SearchField } from "../ui/search-field.js";
import { TextField } from "../ui/text-field.js";
import { fieldOutput, isInsertable } from "./source/fields.js";

/** Offered even when no one has them, since they may come with a send's file. */
const USUAL_KEYS = ["first_name", "last_name", "email"];

type Field = FieldCoverage["items"][number];

interface Props {
  /** Gets the Liquid that prints the field. */
  onPick: (output: string) => void;
  onClose: () => void;
}

function fieldsOf({ items, people }: FieldCoverage, search: string): Field[] {
  const usual = USUAL_KEYS.map((key) => items.find((item) => item.key === key) ?? { key, missing: people });
  const wanted = humanize(search.trim()).toLowerCase();
  return [...usual, ...items.filter(({ key }) => !USUAL_KEYS.includes(key))].filter(
    ({ key }) => isInsertable(key) && humanize(key).toLowerCase().includes(wanted),
  );
}

function describeNeed({ missing }: Field, { people, partial }: FieldCoverage): string {
  const whom = partial ? `the newest ${formatCount(people)} people` : countOf(people, "person", "people");
  if (people === 0) return "Anyone who lacks it gets this in its place.";
  if (missing === 0) return `None of ${whom} lacks it today. Anyone who does later gets this in its place.`;
  return `${formatCount(missing)} of ${whom} would get this in its place.`;
}

export function FieldPicker({ onPick, onClose }: Props): ReactNode {
  const coverage = useResource<FieldCoverage>("/field-coverage");
  const [search, setSearch] = useState("");
  const [field, setField] = useState<Field>();
  const [fallback, setFallback] = useState("");

  if (field && coverage.data) {
    return (
      <FormDialog
        title={`Insert ${humanize(field.key)}`}
        submitLabel="Insert"
        onSubmit={() => onPick(fieldOutput(field.key, fallback))}
        onClose={() => setField(undefined)}
      >
        <TextField
          label="When it is missing, write"
          hint={describeNeed(field, coverage.data)}
          placeholder={field.key === "first_name" ? "there" : undefined}
          required
          value={fallback}
          onChange={setFallback}
        />
      </FormDialog>
    );
  }

  function list(found: FieldCoverage): ReactNode {
    const fields = fieldsOf(found, search);
    if (fields.length === 0) return <p className="muted">No one has a field of that name.</p>;
    return (
      <>
        <ul className="card divided pick-list">
          {fields.map((item) => (
            <li key={item.key}>
              <button type="button" className="list-button" onClick={() => setField(item)}>
                <span className="grow truncate">{humanize(item.key)}</span>
                {found.people > 0 && item.missing === 0 && <Badge tone="good">Everyone has it</Badge>}
                {item.missing > 0 && (
                  <Badge tone="warn">{countOf(item.missing, "person lacks", "people lack")} it</Badge>
                )}
              </button>
            </li>
          ))}
        </ul>
        {found.partial && <p className="muted small">Counted among the newest {formatCount(found.people)} people.</p>}
        {found.people === 0 && <p className="muted small">Import people to see their other fields here.</p>}
      </>
    );
  }

  return (
    <Dialog title="Insert a person’s field" onClose={onClose}>
      <div className="row">
        <SearchField label="Search fields" value={search} onChange={setSearch} />
      </div>
      <Loaded query={coverage}>{list}</Loaded>
    </Dialog>
  );
}
