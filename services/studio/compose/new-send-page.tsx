import type { ReactNode } from "react";
import { path } from "../api/client.js";
import type { SendDraft } from "../api/planning-types.js";
import { useTemplate } from "../api/resources.js";
import type { SendRequest } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { parseObject } from "../editor/json-object.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { TextField } from "../ui/text-field.js";
import { useQueryParam } from "../ui/use-query-param.js";
import { AbTestCard } from "./ab-test-card.js";
import { fieldsOf } from "./ab-test.js";
import { AudienceCard } from "./audience-card.js";
import { useComposition } from "./composition.js";
import { DraftActions } from "./draft-actions.js";
import { MessageCard } from "./message-card.js";
import { PreflightCard } from "./preflight-card.js";
import { ScheduleCard } from "./schedule-card.js";
import { atOf } from "./schedule.js";

export function NewSendPage(): ReactNode {
  const [id] = useQueryParam("draft");
  const draft = useResource<SendDraft>(path`/drafts/${id}`, { enabled: id !== "", gcTime: 0, staleTime: Infinity });
  return id ? <Loaded query={draft}>{(saved) => <Composer key={id} draft={saved} />}</Loaded> : <Composer />;
}

function Composer({ draft }: { draft?: SendDraft }): ReactNode {
  const [composition, change, audience] = useComposition(draft);
  const { triggerJson, schedule, savedFilter, test } = composition;
  const { data: template, error } = useTemplate(composition.template);

  const leftOut = template?.channels.filter((channel) => composition.channels?.includes(channel) === false) ?? [];
  const channels = template?.channels.filter((channel) => !leftOut.includes(channel));
  const trigger = parseObject(triggerJson).value;
  const fields = savedFilter ? { filter: savedFilter } : audience.fields;
  const name = composition.name.trim() || undefined;
  const chosen = { channels: channels?.length ? channels : undefined, trigger, ...fields, ...(test && fieldsOf(test)) };
  // A template with errors has no channels. Its preflight is asked for all the same, and names the errors.
  const hasChannel = template?.kind === null || Boolean(channels?.length);
  const request: SendRequest | undefined =
    fields && trigger && hasChannel && test?.versus.length !== 0
      ? { template: composition.template, ...chosen }
      : undefined;

  const hasAudience = audience.source === "filter" || audience.file.name !== undefined;
  const actions = may("editor") && (
    <DraftActions
      id={draft?.id}
      content={{
        ...chosen,
        name,
        template: composition.template || undefined,
        at: schedule.time ? atOf(schedule) : undefined,
      }}
      unfinished={
        trigger && (fields || !hasAudience) ? undefined : "Finish or remove what is half filled in, then save."
      }
    />
  );

  return (
    <Page title={draft ? "Draft" : "New send"} back={{ to: "/sends", label: "Sends" }} actions={actions}>
      <div className="columns halves compose">
        <div className="stack">
          <Card>
            <TextField
              label="Name"
              placeholder="Optional. Only your team sees it"
              maxLength={255}
              value={composition.name}
              onChange={(name) => change({ name })}
            />
          </Card>
          <MessageCard
            name={composition.template}
            template={template}
            error={error}
            leftOut={leftOut}
            triggerJson={triggerJson}
            onTemplate={(chosen) =>
              change({
                template: chosen,
                channels: undefined,
                triggerJson: "",
                test: test && { ...test, versus: test.versus.filter((other) => other !== chosen) },
              })
            }
            onLeftOut={(out) => change({ channels: template?.channels.filter((channel) => !out.includes(channel)) })}
            onTriggerJson={(triggerJson) => change({ triggerJson })}
          />
          {savedFilter ? (
            <Card
              title="Audience"
              actions={<Button onClick={() => change({ savedFilter: undefined })}>Choose others</Button>}
            >
              <p>Stored people, by a filter that cannot be edited here. The confirmation spells it out.</p>
            </Card>
          ) : (
            <AudienceCard audience={audience} />
          )}
          <AbTestCard template={template} test={test} onChange={(test) => change({ test })} />
          <ScheduleCard schedule={schedule} onChange={(schedule) => change({ schedule })} />
        </div>
        <PreflightCard
          template={template}
          request={request}
          members={savedFilter ? [] : audience.members}
          schedule={schedule}
          naming={{ name, draft: draft?.id }}
        />
      </div>
    </Page>
  );
}
