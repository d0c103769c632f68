import { Clock, MailX } from "lucide-react";
import type { ReactNode } from "react";
import { path } from "../api/client.js";
import type { Delivery } from "../api/types.js";
import { formatMoment } from "../format/time.js";
import { ProblemText } from "../messages/problem-text.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { LinkButton } from "../ui/link-button.js";
import { Notice } from "../ui/notice.js";
import { reasonOf } from "./reason.js";
import { SentMessage } from "./sent-message.js";

/** The message as it was sent, or why there is none. */
export function DeliveryOutcome({ delivery }: { delivery: Delivery }): ReactNode {
  const { status, problems, template } = delivery;

  if (status === "sent" || status === "uncertain") {
    return (
      <Card flush title="The message as sent">
        <SentMessage delivery={delivery} />
      </Card>
    );
  }
  if (status === "failed" && problems.length > 0) {
    const edit = <LinkButton to={path`/templates/${template}`}>Open the template</LinkButton>;
    return (
      <Card title="Why it was not sent" actions={problems.some(({ file }) => file) && edit}>
        {problems.map((problem, index) => (
          <Notice key={index} tone="bad">
            <ProblemText problem={problem} />
          </Notice>
        ))}
      </Card>
    );
  }
  return (
    <Card flush>
      {delivery.finished_at ? (
        <EmptyState icon={MailX} title={`Not sent: ${reasonOf(delivery).toLowerCase() || status}`}>
          {delivery.reply ?? problems[0]?.message ?? "Nothing was handed to a provider."}
        </EmptyState>
      ) : (
        <EmptyState icon={Clock} title="Not sent yet">
          {delivery.waiting_for.length > 0
            ? `It is held for ${delivery.waiting_for.join(", ")}, at most until`
            : "It is due"}{" "}
          {formatMoment(delivery.due_at)}.
        </EmptyState>
      )}
    </Card>
  );
}
