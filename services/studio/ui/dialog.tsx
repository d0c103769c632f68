import { X } from "lucide-react";
import { type ReactNode, useId, useLayoutEffect, useRef } from "react";
import { IconButton } from "./icon-button.js";

interface Props {
  title: string;
  wide?: boolean;
  /** Keeps it open, since closing would look like calling off what is under way. */
  busy?: boolean;
  onClose: () => void;
  children: ReactNode;
}

/** Open for as long as it is mounted. The browser traps the focus, and gives it back afterwards. */
export function Dialog({ title, wide, busy, onClose, children }: Props): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();

  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>("input, select, textarea")?.focus();
    return () => dialog?.close();
  }, []);

  return (
    <dialog
      ref={ref}
      className={wide ? "dialog wide" : "dialog"}
      aria-labelledby={titleId}
      closedby={busy ? "none" : "any"}
      onCancel={(event) => {
        // A file input's own cancel event bubbles up to here.
        if (event.target !== event.currentTarget) return;
        if (busy) event.preventDefault();
        else onClose();
      }}
    >
      <header className="row spread">
        <h2 id={titleId}>{title}</h2>
        <IconButton icon={X} label="Close" disabled={busy} onClick={onClose} />
      </header>
      <div className="stack dialog-body">{children}</div>
    </dialog>
  );
}
