import { type ReactNode, useState } from "react";
import { post } from "../api/client.js";
import { countOf } from "../format/text.js";
import { FormDialog } from "../ui/form-dialog.js";
import { TextField } from "../ui/text-field.js";
import { useConsentChange } from "./use-consent-change.js";

export function SuppressDialog({ addresses, onClose }: { addresses: string[]; onClose: () => void }): ReactNode {
  const [typed, setTyped] = useState(addresses.join("\n"));
  const [note, setNote] = useState("");
  const items = typed
    .split(/[\n\t,;]/)
    .filter((address) => address.trim())
    .map((address) => ({ address, detail: note.trim() || undefined }));

  const change = useConsentChange(async () => {
    const { added } = await post<{ added: number }>("/suppressions", { items });
    return added > 0 ? `${countOf(added, "address is", "addresses are")} now suppressed` : "Suppressed already";
  }, onClose);

  return (
    <FormDialog
      title="Suppress addresses"
      submitLabel="Suppress"
      disabled={items.length === 0}
      request={change}
      onSubmit={change.mutate}
      onClose={onClose}
    >
      <p className="muted">No message goes to a suppressed address, not even a receipt or a password reset.</p>
      <label className="field">
        <span>Email addresses or phone numbers, one a line</span>
        <textarea
          className="input"
          rows={4}
          spellCheck={false}
          value={typed}
          onChange={(event) => setTyped(event.target.value)}
        />
      </label>
      <TextField label="Note" placeholder="Optional" value={note} onChange={setNote} />
    </FormDialog>
  );
}
