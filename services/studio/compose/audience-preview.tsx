import { type ReactNode, useState } from "react";
import type { Channel, SendRequest, Template } from "../api/types.js";
import { channelChoices } from "../messages/channels.js";
import { Dialog } from "../ui/dialog.js";
import { Segmented } from "../ui/segmented.js";
import { Select } from "../ui/select.js";
import { LivePreview } from "../workbench/live-preview.js";
import { useReview } from "../workbench/use-review.js";
import type { Member } from "./use-audience.js";

interface Props {
  template: Template;
  /** A test's other arms. */
  others: Template[];
  request: SendRequest;
  members: Member[];
  onClose: () => void;
}

/** The message as the first people of the audience will get it. */
export function AudiencePreview({ template, others, request, members, onClose }: Props): ReactNode {
  const { channels = template.channels, trigger } = request;
  const [chosen, setChosen] = useState("0");
  const [channel, setChannel] = useState<Channel>(channels[0] ?? "email");
  const member = members[Number(chosen)];
  const context = { trigger: { ...trigger, ...member?.trigger } };
  const [arm, setArm] = useState(template.name);
  const { name, files } = others.find((other) => other.name === arm) ?? template;
  const review = useReview(name, files, { ...member?.data, context });

  return (
    <Dialog wide title="Preview" onClose={onClose}>
      <div className="row wrap">
        <Select
          label="Recipient"
          choices={members.map(({ label }, index) => ({ value: String(index), label }))}
          value={chosen}
          onChange={setChosen}
        />
        {others.length > 0 && (
          <Select
            label="Template"
            choices={[template, ...others].map((each) => ({ value: each.name, label: each.title || each.name }))}
            value={name}
            onChange={setArm}
          />
        )}
        {channels.length > 1 && (
          <Segmented label="Channel" choices={channelChoices(channels)} value={channel} onChange={setChannel} />
        )}
      </div>
      <div className="card">
        <LivePreview review={review} channel={channel} />
      </div>
    </Dialog>
  );
}
