import { useMutation } from "@tanstack/react-query";
import { RotateCw } from "lucide-react";
import { type ReactNode, useState } from "react";
import { path, post, withParams } from "../api/client.js";
import { control } from "../api/control.js";
import { refresh } from "../api/query-client.js";
import type { Send } from "../api/types.js";
import { SendChanges } from "../changes/send-changes.js";
import { countOf } from "../format/text.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { FormDialog } from "../ui/form-dialog.js";
import { LinkButton } from "../ui/link-button.js";
import { PauseButton } from "../ui/pause-button.js";
import { toastError } from "../ui/toast-store.js";
import { RetryDialog } from "./retry-dialog.js";

export function SendActions({ send }: { send: Send }): ReactNode {
  const { id, state, counts } = send;
  const [dialog, setDialog] = useState<"cancel" | "retry">();
  const close = (): void => setDialog(undefined);
  const route = path`/sends/${id}`;
  const cancel = useMutation({ mutationFn: () => control(route, "cancel"), onSuccess: close });
  const update = useMutation({
    mutationFn: () => post(`${route}/retry`, { latest: true }),
    onSuccess: () => refresh(route, "/deliveries"),
    onError: toastError,
  });

  const deliveries = <LinkButton to={withParams("/deliveries", { send: id })}>Deliveries</LinkButton>;
  if (!may("editor")) return deliveries;
  return (
    <>
      <SendChanges send={send} />
      {deliveries}
      {/* It appears in the midst of a send, and must not push the others from under the pointer. */}
      {state !== "cancelled" && counts.failed + counts.uncertain > 0 && (
        <Button variant="primary" icon={RotateCw} onClick={() => setDialog("retry")}>
          Retry failures
        </Button>
      )}
      {send.paused_providers.some(({ sender }) => sender) && (
        <Button busy={update.isPending} onClick={() => update.mutate()}>
          Retry with the current template
        </Button>
      )}
      {state !== "done" && state !== "cancelled" && (
        <>
          <PauseButton route={route} paused={state === "paused"} />
          <Button onClick={() => setDialog("cancel")}>Cancel send</Button>
        </>
      )}
      {dialog === "retry" && <RetryDialog send={id} counts={counts} onClose={close} />}
      {dialog === "cancel" && (
        <FormDialog
          title="Cancel this send?"
          submitLabel="Cancel send"
          danger
          request={cancel}
          onSubmit={cancel.mutate}
          onClose={close}
        >
          <p>
            {countOf(counts.queued, "waiting delivery", "waiting deliveries")} will be skipped. This cannot be undone.
          </p>
        </FormDialog>
      )}
    </>
  );
}
