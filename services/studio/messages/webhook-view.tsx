import type { ReactNode } from "react";
import type { Messages } from "../api/types.js";
import { Facts } from "../ui/facts.js";

export function WebhookView({ webhook }: { webhook: NonNullable<Messages["webhook"]> }): ReactNode {
  return (
    <div className="stage">
      <Facts facts={[["POST", webhook.url ?? "The provider's URL"], ...Object.entries(webhook.headers ?? {})]} />
      <pre className="card padded text-part">{JSON.stringify(webhook.body, null, 2)}</pre>
    </div>
  );
}
