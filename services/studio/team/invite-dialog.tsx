import { useMutation } from "@tanstack/react-query";
import { Copy } from "lucide-react";
import { type ReactNode, useState } from "react";
import { post } from "../api/client.js";
import { refresh } from "../api/query-client.js";
import type { Invitation, Role } from "../api/types.js";
import { Button } from "../ui/button.js";
import { Dialog } from "../ui/dialog.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Notice } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";
import { ROLES } from "./roles.js";

interface Props {
  onInvited: (invitation: Invitation) => void;
  onClose: () => void;
}

export function InviteDialog({ onInvited, onClose }: Props): ReactNode {
  const [email, setEmail] = useState("");
  const [role, setRole] = useState<Role>("editor");
  const invite = useMutation({
    mutationFn: () => post<Invitation>("/teammates", { email, role }),
    onSuccess: async (invitation) => {
      await refresh("/teammates");
      onInvited(invitation);
    },
  });

  return (
    <FormDialog
      title="Invite a teammate"
      submitLabel="Invite"
      request={invite}
      onSubmit={invite.mutate}
      onClose={onClose}
    >
      <TextField label="Email" type="email" autoComplete="off" required value={email} onChange={setEmail} />
      <fieldset className="role-choices">
        <legend>Role</legend>
        {ROLES.map(({ value, label, may }) => (
          <label key={value}>
            <input type="radio" name="role" checked={role === value} onChange={() => setRole(value)} />
            <strong>{label}</strong>
            <span className="muted small">{may}</span>
          </label>
        ))}
      </fieldset>
    </FormDialog>
  );
}

export function LinkDialog({ invitation, onClose }: { invitation: Invitation; onClose: () => void }): ReactNode {
  const { email, link, emailed } = invitation;
  const copy = useMutation({ mutationFn: async () => navigator.clipboard.writeText(link) });
  return (
    <Dialog title="Their link" onClose={onClose}>
      <Notice tone={emailed ? "good" : "warn"}>
        {emailed ? `It was emailed to ${email}.` : `No email could be sent, so give this link to ${email} yourself.`}
      </Notice>
      <TextField
        label="Link"
        hint="It signs in whoever opens it, once, within 7 days. It is not shown again."
        readOnly
        value={link}
        onChange={() => undefined}
        onFocus={(event) => event.target.select()}
      />
      <div className="dialog-actions">
        <Button icon={Copy} onClick={() => copy.mutate()}>
          {copy.isSuccess ? "Copied" : copy.isError ? "Copy it by hand" : "Copy link"}
        </Button>
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </div>
    </Dialog>
  );
}
