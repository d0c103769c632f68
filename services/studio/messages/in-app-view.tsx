import type { ReactNode } from "react";
import type { Messages } from "../api/types.js";
import { formatValue } from "../format/text.js";
import { Facts } from "../ui/facts.js";

export function InAppView({ message }: { message: NonNullable<Messages["in_app"]> }): ReactNode {
  return (
    <div className="stage centered">
      <div className="card padded stack tight in-app" dir="auto">
        <strong>{message.title}</strong>
        <p>{message.body}</p>
      </div>
      <Facts
        facts={[
          ["Opens", message.url],
          ["Image", message.image],
          ["Data", formatValue(message.data)],
        ]}
      />
    </div>
  );
}
