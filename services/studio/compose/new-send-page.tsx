import { type ReactNode, useState } from "react";
import { useTemplate } from "../api/resources.js";
import type { Channel, SendRequest } from "../api/types.js";
import { parseObject } from "../editor/json-object.js";
import { Page } from "../ui/page.js";
import { useQueryParam } from "../ui/use-query-param.js";
import { AudienceCard } from "./audience-card.js";
import { MessageCard } from "./message-card.js";
import { PreflightCard } from "./preflight-card.js";
import { ScheduleCard } from "./schedule-card.js";
import { NOW } from "./schedule.js";
import { useAudience } from "./use-audience.js";

export function NewSendPage(): ReactNode {
  const [name, setName] = useQueryParam("template");
  const [leftOut, setLeftOut] = useState<Channel[]>([]);
  const [triggerJson, setTriggerJson] = useState("");
  const [schedule, setSchedule] = useState(NOW);
  const audience = useAudience();
  const { data: template, error } = useTemplate(name);

  const channels = template?.channels.filter((channel) => !leftOut.includes(channel));
  const trigger = parseObject(triggerJson).value;
  // A template with errors has no channels. Its preflight is asked for all the same, and names the errors.
  const hasChannel = template?.kind === null || Boolean(channels?.length);
  const request: SendRequest | undefined =
    audience.fields && trigger && hasChannel
      ? { template: name, channels: channels?.length ? channels : undefined, trigger, ...audience.fields }
      : undefined;

  function chooseTemplate(chosen: string): void {
    setName(chosen);
    setLeftOut([]);
    setTriggerJson("");
  }

  return (
    <Page title="New send" back={{ to: "/sends", label: "Sends" }}>
      <div className="columns halves compose">
        <div className="stack">
          <MessageCard
            name={name}
            template={template}
            error={error}
            leftOut={leftOut}
            triggerJson={triggerJson}
            onTemplate={chooseTemplate}
            onLeftOut={setLeftOut}
            onTriggerJson={setTriggerJson}
          />
          <AudienceCard audience={audience} />
          <ScheduleCard schedule={schedule} onChange={setSchedule} />
        </div>
        <PreflightCard template={template} request={request} members={audience.members} schedule={schedule} />
      </div>
    </Page>
  );
}
