import type { ReactNode } from "react";
import { path, request, withParams } from "../api/client.js";
import { useProject } from "../api/resources.js";
import { FormDialog } from "../ui/form-dialog.js";
import type { Unsubscribe } from "./types.js";
import { useConsentChange } from "./use-consent-change.js";
import { describeScope, EVERY } from "./wording.js";

interface Props {
  subscriber: string;
  unsubscribe: Unsubscribe;
  onClose: () => void;
}

export function ResubscribeDialog({ subscriber, unsubscribe, onClose }: Props): ReactNode {
  const [channel, topic] = [unsubscribe.channel, unsubscribe.topic].map((name) => (name === EVERY ? undefined : name));
  const scope = describeScope(unsubscribe, useProject()?.topics);
  const change = useConsentChange(async () => {
    await request("DELETE", withParams(path`/people/${subscriber}/unsubscribes`, { channel, topic }));
    return "Resubscribed";
  }, onClose);

  return (
    <FormDialog
      title="Resubscribe?"
      submitLabel="Resubscribe"
      request={change}
      onSubmit={change.mutate}
      onClose={onClose}
    >
      <p>
        This undoes {(channel ?? topic) ? `their unsubscribe from ${scope}` : "every one of their unsubscribes"}. Do it
        only if they have asked for it.
      </p>
    </FormDialog>
  );
}
