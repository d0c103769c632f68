import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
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
  keyFor: (request: SendRequest) => string;
  onClose: () => void;
}

export function ConfirmSendDialog({ request, report, current, schedule, keyFor, onClose }: Props): ReactNode {
  const [, navigate] = useLocation();
  const { ready, failed } = report.counts;

  const start = useMutation({
    mutationFn: () => {
      const body = { ...request, at: atOf(schedule) };
      return call<Send>("POST", "/sends", { body, headers: { "idempotency-key": keyFor(body) } });
    },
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
          Another {formatCount(failed)} would fail, and will not be sent. You can fix and retry those afterwards.
        </Notice>
      )}
    </FormDialog>
  );
}
