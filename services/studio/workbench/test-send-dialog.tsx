import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { post, withParams } from "../api/client.js";
import type { Channel, PreviewRequest, Send, TestSendRequest } from "../api/types.js";
import { FormDialog } from "../ui/form-dialog.js";
import { TextField } from "../ui/text-field.js";
import { toast } from "../ui/toast-store.js";

interface Props {
  preview: PreviewRequest;
  channel: Channel;
  onClose: () => void;
}

const BY_EMAIL = { key: "email", type: "email", label: "Email address" } as const;
const BY_PERSON = { key: "id", type: "text", label: "A stored person's id" } as const;
const ADDRESSES = {
  email: BY_EMAIL,
  sms: { key: "phone", type: "tel", label: "Phone number" },
  push: BY_PERSON,
  in_app: BY_PERSON,
  webhook: BY_EMAIL,
} as const;

export function TestSendDialog({ preview, channel, onClose }: Props): ReactNode {
  const { key, type, label } = ADDRESSES[channel];
  const storageKey = `dearly.test.${key}`;
  const [address, setAddress] = useState(localStorage.getItem(storageKey) ?? "");

  const send = useMutation({
    mutationFn: () => {
      const body: TestSendRequest = { ...preview, channels: [channel], to: { [key]: address } };
      return post<Send>("/test-sends", body);
    },
    onSuccess: ({ id, providers }) => {
      localStorage.setItem(storageKey, address);
      const kept = providers[channel] === "outbox";
      const link = { label: "View", to: withParams(kept ? "/outbox" : "/deliveries", { send: id }) };
      toast(kept ? "The test is on its way to the outbox" : `The test is on its way to ${address}`, { link });
      onClose();
    },
  });

  return (
    <FormDialog title="Send a test" submitLabel="Send test" request={send} onSubmit={send.mutate} onClose={onClose}>
      <TextField
        label={label}
        hint="It gets what the preview shows, unsaved changes included."
        type={type}
        required
        value={address}
        onChange={setAddress}
      />
    </FormDialog>
  );
}
