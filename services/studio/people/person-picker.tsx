import { type ReactNode, useState } from "react";
import type { Person } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import { Dialog } from "../ui/dialog.js";
import { Loaded } from "../ui/loaded.js";
import { SearchField } from "../ui/search-field.js";
import { useDebounced } from "../ui/use-debounced.js";
import { nameOf } from "./name.js";

const SHOWN = 6;

export function PersonPicker({
  onPick,
  onClose,
}: {
  onPick: (person: Person) => void;
  onClose: () => void;
}): ReactNode {
  const [search, setSearch] = useState("");
  const { query } = usePaged<Person>("/people", { q: useDebounced(search.trim()) }, SHOWN);

  function pick(person: Person): void {
    onPick(person);
    onClose();
  }

  return (
    <Dialog title="Preview as a person" onClose={onClose}>
      <div className="row">
        <SearchField label="Search by name, email, phone or id" value={search} onChange={setSearch} />
      </div>
      <Loaded query={query}>
        {({ items }) => (
          <ul className="card divided">
            {items.map((person) => (
              <li key={person.dearly_id}>
                <button type="button" className="list-button" onClick={() => pick(person)}>
                  <span className="lines">
                    <strong className="truncate">{nameOf(person)}</strong>
                    <span className="muted truncate">{person.email ?? person.id}</span>
                  </span>
                </button>
              </li>
            ))}
            {items.length === 0 && <li className="padded muted">No stored person matches.</li>}
          </ul>
        )}
      </Loaded>
    </Dialog>
  );
}
