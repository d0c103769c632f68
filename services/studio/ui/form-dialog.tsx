import type { ReactNode } from "react";
import { Button } from "./button.js";
import { Dialog } from "./dialog.js";
import { ErrorNotice } from "./error-notice.js";

interface Props {
  title: string;
  submitLabel: string;
  danger?: boolean;
  disabled?: boolean;
  /** The state of the request that submitting starts. */
  request?: { isPending: boolean; error: Error | null };
  onSubmit: () => void;
  onClose: () => void;
  children: ReactNode;
}

export function FormDialog(props: Props): ReactNode {
  const { title, submitLabel, danger, disabled, request, onSubmit, onClose, children } = props;
  const busy = request?.isPending;
  return (
    <Dialog title={title} busy={busy} onClose={onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit();
        }}
      >
        {children}
        <ErrorNotice error={request?.error ?? null} />
        <div className="dialog-actions">
          <Button disabled={busy} onClick={onClose}>
            Go back
          </Button>
          <Button type="submit" variant={danger ? "danger" : "primary"} disabled={disabled} busy={busy}>
            {submitLabel}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
