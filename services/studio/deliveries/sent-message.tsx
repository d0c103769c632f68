import { MailX } from "lucide-react";
import type { ReactNode } from "react";
import { path } from "../api/client.js";
import type { Delivery, DeliveryMessage } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { MessageView } from "../messages/message-view.js";
import { EmptyState } from "../ui/empty-state.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";

export function SentMessage({ delivery: { id, channel } }: { delivery: Delivery }): ReactNode {
  return (
    <Loaded query={useResource<DeliveryMessage>(path`/deliveries/${id}/message`)}>
      {({ messages, problems, note }) => (
        <>
          {note && <Notice>{note}</Notice>}
          {messages[channel] ? (
            <MessageView messages={messages} channel={channel} />
          ) : (
            <EmptyState icon={MailX} title="There is no message to show">
              {problems[0]?.message}
            </EmptyState>
          )}
        </>
      )}
    </Loaded>
  );
}
