import type { ReactNode } from "react";

interface Props {
  title?: string;
  actions?: ReactNode;
  /** Lets a table or list reach the card's edges. */
  flush?: boolean;
  children: ReactNode;
}

export function Card({ title, actions, flush, children }: Props): ReactNode {
  return (
    <section className="card" aria-label={title}>
      {title && (
        <header className="card-header">
          <h2>{title}</h2>
          {actions}
        </header>
      )}
      {flush ? children : <div className="stack padded">{children}</div>}
    </section>
  );
}
