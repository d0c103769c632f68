import { X } from "lucide-react";
import { type ReactNode, useSyncExternalStore } from "react";
import { Link } from "wouter";
import { IconButton } from "./icon-button.js";
import { currentToast, dismissToast, watchToast } from "./toast-store.js";

export function Toasts(): ReactNode {
  const toast = useSyncExternalStore(watchToast, currentToast);
  return (
    <div className="toasts" role="status">
      {toast && (
        <div key={toast.id} className="row toast" data-tone={toast.tone}>
          <span className="dot" />
          <span className="grow">{toast.message}</span>
          {toast.link && (
            <Link to={toast.link.to} className="link" onClick={dismissToast}>
              {toast.link.label}
            </Link>
          )}
          <IconButton icon={X} label="Dismiss" onClick={dismissToast} />
        </div>
      )}
    </div>
  );
}
