import { Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../ui/button.js";
import { Dialog } from "../ui/dialog.js";
import { SearchField } from "../ui/search-field.js";
import type { Editing } from "./editing.js";
import { findLanguages } from "./languages.js";
import { findEmailBody, type Place } from "./outline.js";
import { addLocale } from "./structure.js";

interface Props {
  editing: Editing;
  place: Place;
  onMove: (to: Partial<Place>) => void;
}

export function AddLanguage({ editing: { outline, change }, place, onMove }: Props): ReactNode {
  // Absent while the dialog is closed.
  const [search, setSearch] = useState<string>();
  const found = search === undefined ? [] : findLanguages(search);

  function add(locale: string): void {
    if (!outline.locales.includes(locale)) {
      // On the Email tab, the body is what is about to be translated. A regional variety leans on its language's.
      const leans = findEmailBody(outline, locale.replace(/-.*/, ""), false);
      const body = place.tab === "email" && !leans ? findEmailBody(outline, "", false) : undefined;
      const copy = body && { [body.replace(/\.\w+$/, `.${locale}$&`)]: outline.files[body] };
      change({ ...addLocale(outline, locale), ...copy });
    }
    onMove({ locale });
    setSearch(undefined);
  }

  return (
    <>
      <Button variant="quiet" icon={Plus} onClick={() => setSearch("")}>
        Add a language
      </Button>
      {search !== undefined && (
        <Dialog title="Add a language" onClose={() => setSearch(undefined)}>
          <form
            className="row"
            onSubmit={(event) => {
              event.preventDefault();
              if (search.trim() && found[0]) add(found[0].code);
            }}
          >
            <SearchField label="Search languages" value={search} onChange={setSearch} />
          </form>
          {found.length === 0 && <p className="muted">No language has that name. Try its code, such as fr-CA.</p>}
          <ul className="card divided pick-list" hidden={found.length === 0}>
            {found.map(({ code, name, ownName }) => (
              <li key={code}>
                <button type="button" className="list-button" onClick={() => add(code)}>
                  <span className="grow">{name}</span>{" "}
                  {ownName !== name && (
                    <span className="muted" lang={code}>
                      {ownName}
                    </span>
                  )}
                </button>
              </li>
            ))}
          </ul>
          <p className="muted small">Each person gets the language closest to their locale, or else the default.</p>
        </Dialog>
      )}
    </>
  );
}
