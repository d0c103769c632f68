import { ChevronLeft } from "lucide-react";
import { type ReactNode, useState } from "react";
import { path } from "../api/client.js";
import type { OutboxItem } from "../api/types.js";
import { ChannelList } from "../messages/channel-list.js";
import { IconButton } from "../ui/icon-button.js";
import { LinkButton } from "../ui/link-button.js";
import { Time } from "../ui/time.js";
import { recipientOf } from "./recipient.js";
import { SentMessage } from "./sent-message.js";

/** A list beside the open message. A narrow screen shows one of the two. */
export function OutboxReader({ items }: { items: OutboxItem[] }): ReactNode {
  // The item itself is kept, so that it stays open when newer ones push it off the page.
  const [chosen, setChosen] = useState<OutboxItem>();
  const open = chosen ?? items[0];

  return (
    <div className="outbox" data-reading={chosen !== undefined}>
      <ul className="divided" aria-label="Messages">
        {items.map((item) => (
          <li key={item.id}>
            <button
              type="button"
              className="list-button"
              aria-current={item.id === open?.id}
              onClick={() => setChosen(item)}
            >
              <ChannelList channels={[item.channel]} />
              <span className="lines">
                <span className="row spread">
                  <strong className="truncate">{recipientOf(item)}</strong>
                  <span className="small">
                    <Time value={item.finished_at ?? item.created_at} />
                  </span>
                </span>
                <span className="muted truncate">{item.title ?? item.excerpt ?? item.template}</span>
              </span>
            </button>
          </li>
        ))}
      </ul>
      {open && (
        <article aria-label="Message">
          <header className="card-header">
            <IconButton
              className="outbox-back"
              icon={ChevronLeft}
              label="Back to the list"
              onClick={() => setChosen(undefined)}
            />
            <h2 className="grow truncate">To {recipientOf(open)}</h2>
            <LinkButton variant="quiet" to={path`/deliveries/${open.id}`}>
              Details
            </LinkButton>
          </header>
          <SentMessage key={open.id} delivery={open} />
        </article>
      )}
    </div>
  );
}
