import { type ReactNode, useState } from "react";
import { useProject } from "../api/resources.js";
import { formatRelative } from "../format/time.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import type { Tone } from "../ui/tone.js";
import { LiftDialog } from "./lift-dialog.js";
import { ResubscribeDialog } from "./resubscribe-dialog.js";
import { SuppressDialog } from "./suppress-dialog.js";
import type { Consent } from "./types.js";
import { UnsubscribeDialog } from "./unsubscribe-dialog.js";
import { describeScope, describeSource, describeSuppression } from "./wording.js";

interface Props {
  /** A dearly_id, or the address of someone who has no profile. */
  subscriber: string;
  addresses: string[];
  consent: Consent;
}

function row(title: string, tone: Tone, detail: string, action?: ReactNode): ReactNode {
  return (
    <li key={title} className="list-button">
      <span className="dot" data-tone={tone} />
      <span className="lines">
        <strong>{title}</strong>
        <span className="muted small">{detail}</span>
      </span>
      {action}
    </li>
  );
}

export function ConsentCard({ subscriber, addresses, consent: { suppressions, unsubscribes } }: Props): ReactNode {
  const [dialog, setDialog] = useState<ReactNode>();
  const close = (): void => setDialog(undefined);
  const topics = useProject()?.topics;

  const opener = (label: string, opened: ReactNode, name?: string): ReactNode => (
    <Button aria-label={name} onClick={() => setDialog(opened)}>
      {label}
    </Button>
  );
  const rows = [
    ...suppressions.map((suppression) => {
      const { address, created_at } = suppression;
      const lift =
        may("admin") && opener("Lift", <LiftDialog suppression={suppression} onClose={close} />, `Lift ${address}`);
      const detail = `${describeSuppression(suppression)} · ${formatRelative(created_at)}`;
      return row(`${address} is suppressed`, "bad", detail, lift);
    }),
    ...unsubscribes.map((unsubscribe) => {
      const scope = describeScope(unsubscribe, topics);
      const confirm = <ResubscribeDialog subscriber={subscriber} unsubscribe={unsubscribe} onClose={close} />;
      const detail = `${describeSource(unsubscribe)} · ${formatRelative(unsubscribe.created_at)}`;
      return row(
        `Unsubscribed from ${scope}`,
        "warn",
        detail,
        may("editor") && opener("Resubscribe", confirm, `Resubscribe to ${scope}`),
      );
    }),
  ];
  const actions = may("editor") && (
    <div className="row">
      {opener("Unsubscribe", <UnsubscribeDialog subscriber={subscriber} onClose={close} />)}
      {addresses.length > 0 && opener("Suppress", <SuppressDialog addresses={addresses} onClose={close} />)}
    </div>
  );

  return (
    <Card flush title="Consent" actions={actions}>
      <ul className="divided">{rows.length > 0 ? rows : row("Subscribed", "good", "To every channel and topic")}</ul>
      {dialog}
    </Card>
  );
}
