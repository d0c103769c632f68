import type { ReactNode } from "react";
import { useLocation } from "wouter";
import { path } from "../api/client.js";
import type { Alert } from "../api/types.js";
import { LinkButton } from "../ui/link-button.js";
import { Notice } from "../ui/notice.js";
import { Time } from "../ui/time.js";
import { KIND_LABELS, placeOf, summaryOf } from "./wording.js";

export function AlertNotice({ alert }: { alert: Alert }): ReactNode {
  const [location] = useLocation();
  const { kind, template, file } = alert;
  const inTemplate = template !== null && file !== null;
  const links = [
    ...(inTemplate ? [{ to: path`/templates/${template}`, label: "Open the template" }] : []),
    placeOf(alert),
  ].filter(({ to }, place, all) => to !== location && all.findIndex((other) => other.to === to) === place);

  return (
    <Notice
      tone={kind === "will_fail" || kind === "backlog" ? "warn" : "bad"}
      actions={links.map(({ to, label }) => (
        <LinkButton key={to} to={to}>
          {label}
        </LinkButton>
      ))}
    >
      <strong>{KIND_LABELS[kind]}</strong> <span className="muted">· began</span> <Time value={alert.began_at} />
      <p>{summaryOf(alert)}</p>
    </Notice>
  );
}
