import { type ReactNode, useSyncExternalStore } from "react";
import { Link } from "wouter";
import { currentToasts, watchToasts } from "./toast-store.js";

export function Toasts(): ReactNode {
  const toasts = useSyncExternalStore(watchToasts, currentToasts);
  return (
    <div className="toasts" role="status">
      {toasts.map(({ id, message, tone, link }) => (
        <div key={id} className="row toast" data-tone={tone}>
          <span className="dot" />
          <span className="grow">{message}</span>
          {link && (
            <Link to={link.to} className="link">
              {link.label}
            </Link>
          )}
        </div>
      ))}
    </div>
  );
}
