import type { ReactNode } from "react";
import { useTemplates } from "../api/resources.js";
import type { Channel, Template } from "../api/types.js";
import { channelChoices } from "../messages/channels.js";
import { KindBadge } from "../templates/kind-badge.js";
import { Card } from "../ui/card.js";
import { Checkbox } from "../ui/checkbox.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { LinkButton } from "../ui/link-button.js";
import { Notice } from "../ui/notice.js";
import { Select } from "../ui/select.js";
import { TriggerEditor } from "./trigger-editor.js";

interface Props {
  name: string;
  template: Template | undefined;
  /** Why the chosen template could not be read. */
  error: Error | null;
  leftOut: Channel[];
  triggerJson: string;
  onTemplate: (name: string) => void;
  onLeftOut: (channels: Channel[]) => void;
  onTriggerJson: (text: string) => void;
}

export function MessageCard(props: Props): ReactNode {
  const { template, leftOut, onLeftOut } = props;
  const templates = useTemplates();
  const names = (templates.data?.items ?? []).map(({ name, title }) => ({ value: name, label: title || name }));

  return (
    <Card title="Message" actions={template && <KindBadge kind={template.kind} />}>
      <Select
        label="Template"
        choices={[{ value: "", label: "Choose a template" }, ...names]}
        value={props.name}
        onChange={props.onTemplate}
      />
      <ErrorNotice error={templates.error ?? props.error} />
      {templates.data?.items.length === 0 && (
        <Notice actions={<LinkButton to="/templates">Write one</LinkButton>}>There are no templates yet.</Notice>
      )}
      {template && template.channels.length > 1 && (
        <div className="row wrap choices" role="group" aria-label="Channels">
          {channelChoices(template.channels).map(({ value, label }) => (
            <Checkbox
              key={value}
              checked={!leftOut.includes(value)}
              onChange={(checked) =>
                onLeftOut(checked ? leftOut.filter((other) => other !== value) : [...leftOut, value])
              }
            >
              {label}
            </Checkbox>
          ))}
        </div>
      )}
      {template && <TriggerEditor template={template} value={props.triggerJson} onChange={props.onTriggerJson} />}
    </Card>
  );
}
