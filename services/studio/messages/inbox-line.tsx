import type { ReactNode } from "react";
import type { Messages } from "../api/types.js";

export function InboxLine({ email }: { email: NonNullable<Messages["email"]> }): ReactNode {
  const copies = Object.entries({ "Reply to": email.reply_to, Cc: email.cc, Bcc: email.bcc });
  return (
    <div className="inbox-line">
      <span className="avatar" aria-hidden>
        {/[\p{L}\p{N}]/u.exec(email.from)?.[0]}
      </span>
      <div className="grow">
        <p className="muted small truncate">{email.from}</p>
        <strong>{email.subject}</strong>
        <p className="muted truncate">{email.preheader ?? email.text.slice(0, 200)}</p>
        {copies.map(
          ([label, addresses]) =>
            addresses.length > 0 && (
              <p key={label} className="muted small">
                {label}: {addresses.join(", ")}
              </p>
            ),
        )}
      </div>
    </div>
  );
}
