import { useMutation } from "@tanstack/react-query";
import { Link2, UserMinus, UsersRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import { path, post, request } from "../api/client.js";
import { REFRESH_MS, refresh } from "../api/query-client.js";
import type { Invitation, List, Role, Teammate } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { Badge } from "../ui/badge.js";
import { Card } from "../ui/card.js";
import { Checkbox } from "../ui/checkbox.js";
import { EmptyState } from "../ui/empty-state.js";
import { FormDialog } from "../ui/form-dialog.js";
import { IconButton } from "../ui/icon-button.js";
import { Loaded } from "../ui/loaded.js";
import { Select } from "../ui/select.js";
import { Time } from "../ui/time.js";
import { toast, toastError } from "../ui/toast-store.js";
import { currentSession, ROLES } from "./roles.js";

type OnLink = (invitation: Invitation) => void;

export function TeammateList({ onLink }: { onLink: OnLink }): ReactNode {
  const query = useResource<List<Teammate>>("/teammates", { refetchInterval: REFRESH_MS });
  return (
    <Card flush>
      <Loaded query={query}>
        {({ items }) =>
          items.length > 0 ? (
            <ul className="divided">
              {items.map((teammate) => (
                <TeammateRow key={teammate.id} teammate={teammate} onLink={onLink} />
              ))}
            </ul>
          ) : (
            <EmptyState icon={UsersRound} title="No teammates yet">
              Invite someone, and they sign in with their email. No one needs to share a key.
            </EmptyState>
          )
        }
      </Loaded>
    </Card>
  );
}

function TeammateRow({ teammate, onLink }: { teammate: Teammate; onLink: OnLink }): ReactNode {
  const { id, email, role, invited_at, signed_in_at } = teammate;
  const route = path`/teammates/${id}`;
  const isMe = currentSession()?.name === email;
  const [removing, setRemoving] = useState(false);
  const relink = useMutation({
    mutationFn: () => post<Invitation>(`${route}/link`),
    onSuccess: onLink,
    onError: toastError,
  });
  const change = useMutation({
    mutationFn: (chosen: Role) => request<Teammate>("PUT", route, { body: { role: chosen } }),
    onSuccess: (changed) => toast(`${email} now has the role of ${changed.role}`),
    onError: toastError,
    onSettled: () => refresh("/teammates"),
  });

  return (
    <li className="teammate">
      <span className="avatar" aria-hidden>
        {[...email][0]?.toUpperCase()}
      </span>
      <div>
        <strong>{email}</strong>
        <p className="muted small">
          {signed_in_at ? "Signed in" : "Not signed in yet · invited"} <Time value={signed_in_at ?? invited_at} />
        </p>
      </div>
      {isMe ? (
        <Badge>You</Badge>
      ) : (
        <div className="row">
          <Select
            label={`Role of ${email}`}
            choices={ROLES}
            value={change.isPending ? change.variables : role}
            onChange={change.mutate}
          />
          <IconButton
            icon={Link2}
            label={`New link for ${email}`}
            busy={relink.isPending}
            onClick={() => relink.mutate()}
          />
          <IconButton icon={UserMinus} label={`Remove ${email}`} onClick={() => setRemoving(true)} />
        </div>
      )}
      {removing && <RemoveDialog route={route} email={email} onClose={() => setRemoving(false)} />}
    </li>
  );
}

function RemoveDialog({ route, email, onClose }: { route: string; email: string; onClose: () => void }): ReactNode {
  const [forget, setForget] = useState(false);
  const remove = useMutation({
    mutationFn: () => request("DELETE", `${route}?forget=${forget}`),
    onSuccess: async () => {
      toast(`${email} was removed`);
      await refresh("/teammates");
    },
  });
  return (
    <FormDialog
      title="Remove this teammate?"
      submitLabel="Remove"
      danger
      request={remove}
      onSubmit={remove.mutate}
      onClose={onClose}
    >
      <p>
        <strong>{email}</strong> is signed out everywhere at once. What they made stays, including any API keys.
      </p>
      <Checkbox checked={forget} onChange={setForget}>
        Also take their address out of the audit log
      </Checkbox>
    </FormDialog>
  );
}
