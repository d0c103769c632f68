import { useMutation } from "@tanstack/react-query";
import { Pause, Play, RotateCw } from "lucide-react";
import { type ReactNode, useState } from "react";
import { path, post, withParams } from "../api/client.js";
import { refresh } from "../api/query-client.js";
import type { Send } from "../api/types.js";
import { countOf } from "../format/text.js";
import { Button } from "../ui/button.js";
import { FormDialog } from "../ui/form-dialog.js";
import { LinkButton } from "../ui/link-button.js";
import { toastError } from "../ui/toast-store.js";
import { RetryDialog } from "./retry-dialog.js";

export function SendActions({ send }: { send: Send }): ReactNode {
  const { id, state, counts } = send;
  const [dialog, setDialog] = useState<"cancel" | "retry">();
  const close = (): void => setDialog(undefined);

  // The send is read again, since the answer to a pause may come after the answer to a later cancel.
  async function control(action: "pause" | "resume" | "cancel"): Promise<void> {
    await post(path`/sends/${id}/${action}`).finally(() => refresh(path`/sends/${id}`));
  }
  const hold = useMutation({ mutationFn: control, onError: toastError });
  const cancel = useMutation({ mutationFn: () => control("cancel"), onSuccess: close });
  const paused = state === "paused";

  return (
    <>
      <LinkButton to={withParams("/deliveries", { send: id })}>Deliveries</LinkButton>
      {/* It appears in the midst of a send, and must not push the others from under the pointer. */}
      {state !== "cancelled" && counts.failed + counts.uncertain > 0 && (
        <Button variant="primary" icon={RotateCw} onClick={() => setDialog("retry")}>
          Retry failures
        </Button>
      )}
      {state !== "done" && state !== "cancelled" && (
        <>
          <Button
            icon={paused ? Play : Pause}
            busy={hold.isPending}
            onClick={() => hold.mutate(paused ? "resume" : "pause")}
          >
            {paused ? "Resume" : "Pause"}
          </Button>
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
