import { type ReactNode, useState } from "react";
import { path, post } from "../api/client.js";
import { useTopicChoices } from "../api/resources.js";
import { ALL_CHANNELS, channelChoices } from "../messages/channels.js";
import type { Choice } from "../ui/choice.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Select } from "../ui/select.js";
import { useConsentChange } from "./use-consent-change.js";

const CHANNELS: Choice[] = [{ value: "", label: "Every channel" }, ...channelChoices(ALL_CHANNELS)];

export function UnsubscribeDialog({ subscriber, onClose }: { subscriber: string; onClose: () => void }): ReactNode {
  const [channel, setChannel] = useState("");
  const [topic, setTopic] = useState("");
  const topics = [{ value: "", label: "All marketing" }, ...useTopicChoices()];
  const change = useConsentChange(async () => {
    await post(path`/people/${subscriber}/unsubscribes`, { channel: channel || undefined, topic: topic || undefined });
    return "Unsubscribed";
  }, onClose);

  return (
    <FormDialog
      title="Unsubscribe"
      submitLabel="Unsubscribe"
      request={change}
      onSubmit={change.mutate}
      onClose={onClose}
    >
      <p className="muted">It holds at once, even for a send that is under way. Transactional messages still go.</p>
      <Select labelled label="From" choices={topics} value={topic} onChange={setTopic} />
      <Select labelled label="Channel" choices={CHANNELS} value={channel} onChange={setChannel} />
    </FormDialog>
  );
}
