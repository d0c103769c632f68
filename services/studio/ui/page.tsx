import { ChevronLeft } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { useTitle } from "./use-title.js";

interface Props {
  title: string;
  badge?: ReactNode;
  description?: ReactNode;
  back?: { to: string; label: string };
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, badge, description, back, actions, children }: Props): ReactNode {
  useTitle(title);
  return (
    <div className="page">
      <header className="page-header">
        <div className="stack tight">
          {back && (
            <Link to={back.to} className="back-link">
              <ChevronLeft />
              {back.label}
            </Link>
          )}
          <div className="row wrap">
            <h1>{title}</h1>
            {badge}
          </div>
          {description && <p className="muted">{description}</p>}
        </div>
        {actions && <div className="row wrap">{actions}</div>}
      </header>
      {children}
    </div>
  );
}
