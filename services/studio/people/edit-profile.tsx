import { useMutation } from "@tanstack/react-query";
import { Pencil, Plus, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { post } from "../api/client.js";
import { forget, refresh } from "../api/query-client.js";
import type { Person } from "../api/types.js";
import { Button } from "../ui/button.js";
import { FormDialog } from "../ui/form-dialog.js";
import { IconButton } from "../ui/icon-button.js";
import { TextField } from "../ui/text-field.js";
import { toast } from "../ui/toast-store.js";
import { changesOf, type ProfileRow, rowsOf } from "./profile-changes.js";

export function EditProfile({ person }: { person: Person }): ReactNode {
  const [editing, setEditing] = useState(false);
  return (
    <>
      <Button icon={Pencil} onClick={() => setEditing(true)}>
        Edit profile
      </Button>
      {editing && <ProfileDialog person={person} onClose={() => setEditing(false)} />}
    </>
  );
}

function ProfileDialog({ person, onClose }: { person: Person; onClose: () => void }): ReactNode {
  // Only what was edited is sent, so that what the application changes meanwhile stays.
  const [before] = useState(person.attributes);
  const [rows, setRows] = useState(() => rowsOf(before));
  const change = (row: ProfileRow, part: Partial<ProfileRow>): void =>
    setRows(rows.map((other) => (other === row ? { ...row, ...part } : other)));
  const save = useMutation({
    async mutationFn() {
      const who = person.id === null ? { email: person.email } : { id: person.id };
      await post("/people", { ...who, attributes: changesOf(before, rows) });
    },
    async onSuccess() {
      forget("/filters", "/segments");
      await refresh("/people", "/sends", "/campaigns");
      toast("The profile is saved");
      onClose();
    },
  });

  return (
    <FormDialog title="Edit profile" submitLabel="Save profile" request={save} onSubmit={save.mutate} onClose={onClose}>
      <div className="profile-fields">
        {rows.map((row, index) =>
          row.isNew ? (
            <div key={index} className="row">
              <input
                className="input"
                aria-label="New attribute"
                placeholder="Name"
                value={row.key}
                onChange={(event) => change(row, { key: event.target.value })}
              />
              <input
                className="input"
                aria-label="Its value"
                placeholder="Value"
                value={row.text}
                onChange={(event) => change(row, { text: event.target.value })}
              />
              <IconButton
                icon={X}
                label="Remove this attribute"
                onClick={() => setRows(rows.filter((other) => other !== row))}
              />
            </div>
          ) : (
            <TextField key={index} label={row.key} value={row.text} onChange={(text) => change(row, { text })} />
          ),
        )}
      </div>
      <div className="row wrap spread">
        <Button icon={Plus} onClick={() => setRows([...rows, { key: "", text: "", isNew: true }])}>
          Add an attribute
        </Button>
        <span className="muted small">Empty a field to remove it.</span>
      </div>
    </FormDialog>
  );
}
