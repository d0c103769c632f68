import { useMutation } from "@tanstack/react-query";
import { ChevronDown, FlaskConical } from "lucide-react";
import { type ReactNode, useState } from "react";
import { post, withParams } from "../api/client.js";
import type { Channel, PreviewRequest, Send, TestSendRequest } from "../api/types.js";
import { Button } from "../ui/button.js";
import { FormDialog } from "../ui/form-dialog.js";
import { TextField } from "../ui/text-field.js";
import { toast } from "../ui/toast-store.js";

const BY_EMAIL = { key: "email", type: "email", label: "Email address" } as const;
const BY_PERSON = { key: "id", type: "text", label: "A stored person's email address or id" } as const;
const ADDRESSES = {
  email: BY_EMAIL,
  sms: { key: "phone", type: "tel", label: "Phone number" },
  push: BY_PERSON,
  in_app: BY_PERSON,
  webhook: BY_EMAIL,
} as const;

/** Asks for an address the first time. From then on, a test is one click. */
export function TestSend({ preview, channel }: { preview: PreviewRequest; channel: Channel }): ReactNode {
  const { key, type, label } = ADDRESSES[channel];
  const storageKey = `dearly.test.${key}`;
  const usual = localStorage.getItem(storageKey);
  // Absent while the dialog is closed.
  const [typed, setTyped] = useState<string>();

  const send = useMutation({
    mutationFn: (address: string) => {
      const to = { [address.includes("@") ? "email" : key]: address };
      const body: TestSendRequest = { ...preview, channels: [channel], to };
      return post<Send>("/test-sends", body);
    },
    onSuccess: ({ id, providers }, address) => {
      localStorage.setItem(storageKey, address);
      const kept = providers[channel] === "outbox";
      const link = { label: "View", to: withParams(kept ? "/outbox" : "/deliveries", { send: id }) };
      toast(kept ? "The test is on its way to the outbox" : `The test is on its way to ${address}`, { link });
      setTyped(undefined);
    },
    onError: (_error, address) => setTyped(address),
  });

  function ask(): void {
    send.reset();
    setTyped(usual ?? "");
  }

  return (
    <>
      <div className="split-button">
        <Button
          icon={FlaskConical}
          title={usual ? `To ${usual}` : undefined}
          busy={send.isPending}
          onClick={usual ? () => send.mutate(usual) : ask}
        >
          Send test
        </Button>
        {usual && <Button className="icon-only" icon={ChevronDown} aria-label="Test another address" onClick={ask} />}
      </div>
      {typed !== undefined && (
        <FormDialog
          title="Send a test"
          submitLabel="Send test"
          request={send}
          onSubmit={() => send.mutate(typed)}
          onClose={() => setTyped(undefined)}
        >
          <TextField
            label={label}
            hint="It gets what the preview shows, unsaved changes included. Later tests go there in one click."
            type={type}
            required
            value={typed}
            onChange={setTyped}
          />
        </FormDialog>
      )}
    </>
  );
}
