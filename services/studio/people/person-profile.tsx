import type { ReactNode } from "react";
import type { Attributes, PersonDetail } from "../api/types.js";
import { ConsentCard } from "../consent/consent-card.js";
import { DeliveryList } from "../deliveries/delivery-list.js";
import { formatValue, humanize } from "../format/text.js";
import { may } from "../team/roles.js";
import { Card } from "../ui/card.js";
import { Facts } from "../ui/facts.js";
import { Page } from "../ui/page.js";
import { Time } from "../ui/time.js";
import { Timeline, type TimelineItem } from "../ui/timeline.js";
import { EditProfile } from "./edit-profile.js";
import { EventsCard } from "./events-card.js";
import { nameOf } from "./name.js";
import { PersonActions } from "./person-actions.js";
import { WhyCard } from "./why-card.js";

const PLATFORMS = { ios: "iOS", android: "Android", web: "Web" };

function factsOf(attributes: Attributes): [string, string][] {
  return Object.keys(attributes)
    .sort()
    .map((key) => [key, formatValue(attributes[key])]);
}

function devicesOf({ devices }: PersonDetail): TimelineItem[] {
  return devices.map(({ platform, token, registered_at, retired_at, retired_reason }) => ({
    title: `${PLATFORMS[platform]} …${token.slice(-8)}`,
    tone: retired_at ? "neutral" : "good",
    detail: retired_at ? `Retired: ${retired_reason ?? "no reason given"}` : "Active",
    aside: <Time value={retired_at ?? registered_at} />,
  }));
}

export function PersonProfile({ person }: { person: PersonDetail }): ReactNode {
  const addresses = [person.email, person.attributes.phone].map(formatValue).filter(Boolean);
  const noDeliveries = <p className="padded muted">Nothing has been sent to this person.</p>;
  return (
    <Page
      title={nameOf(person)}
      description={person.email}
      back={{ to: "/people", label: "People" }}
      actions={may("admin") && <PersonActions person={person} />}
    >
      <div className="columns">
        <div className="stack">
          <Card title="Attributes" actions={may("editor") && <EditProfile person={person} />}>
            <Facts facts={factsOf(person.attributes)} />
          </Card>
          <WhyCard person={person.dearly_id} />
          {person.relationships.map(({ object, attributes }) => (
            <Card key={`${object.type}/${object.id}`} title={`${humanize(object.type)} ${object.id}`}>
              <Facts
                facts={factsOf({
                  ...object.attributes,
                  relationship: Object.keys(attributes).length > 0 ? attributes : null,
                })}
              />
            </Card>
          ))}
        </div>
        <div className="stack">
          <ConsentCard subscriber={person.dearly_id} addresses={addresses} consent={person.consent} />
          <Card title="Devices">
            {person.devices.length > 0 ? (
              <Timeline items={devicesOf(person)} />
            ) : (
              <p className="muted">None registered.</p>
            )}
          </Card>
          <EventsCard person={person.dearly_id} />
        </div>
      </div>
      <Card flush title="Deliveries">
        <DeliveryList filter={{ person: person.dearly_id }} limit={10} empty={noDeliveries} />
      </Card>
    </Page>
  );
}
