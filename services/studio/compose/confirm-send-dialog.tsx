import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { path, request as call } from "../api/client.js";
import type { Preflight, Send, SendRequest } from "../api/types.js";
import { countOf, formatCount } from "../format/text.js";
import { ChannelList } from "../messages/channel-list.js";
import { Facts } from "../ui/facts.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Notice } from "../ui/notice.js";
import { atOf, describeSchedule, type Schedule } from "./schedule.js";

interface Props {
  request: SendRequest;
  report: Preflight;
  /** False while the report is being redone, as when someone has just changed the template. */
  current: boolean;
  schedule: Schedule;
  onClose: () => void;
}

/** Browsers keep crypto.randomUUID from pages that are served over plain http. */
function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}

export function ConfirmSendDialog({ request, report, current, schedule, onClose }: Props): ReactNode {
  const [, navigate] = useLocation();
  // If the answer is lost and the button is pressed again, this key makes it the same send.
  const [key] = useState(randomKey);
  const { ready, failed } = report.counts;

  const start = useMutation({
    mutationFn: () =>
      call<Send>("POST", "/sends", { body: { ...request, at: atOf(schedule) }, headers: { "idempotency-key": key } }),
    onSuccess: ({ id }) => navigate(path`/sends/${id}`),
  });

  return (
    <FormDialog
      title={`${schedule.later ? "Schedule" : "Send"} ${countOf(ready, "message")}?`}
      submitLabel={schedule.later ? "Schedule" : "Send now"}
      disabled={!current}
      request={start}
      onSubmit={start.mutate}
      onClose={onClose}
    >
      <Facts
        facts={[
          ["Template", String(request.template)],
          ["Channels", <ChannelList named channels={request.channels ?? []} />],
          ["To", countOf(report.recipients, "person", "people")],
          ["When", describeSchedule(schedule)],
        ]}
      />
      {failed > 0 && (
        <Notice tone="warn">
          Another {formatCount(failed)} would fail, and will not be sent. You can mend and retry those afterwards.
        </Notice>
      )}
    </FormDialog>
  );
}
