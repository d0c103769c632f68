import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useLocation } from "wouter";
import { path, request as call } from "../api/client.js";
import type { Preflight, Send, SendRequest } from "../api/types.js";
import { countOf } from "../format/text.js";
import { FormDialog } from "../ui/form-dialog.js";
import { atOf, describeSchedule, type Schedule } from "./schedule.js";
import { SendReview } from "./send-review.js";

/** Kept apart from the request, so that typing a name runs no preflight. */
export interface Naming {
  name: string | undefined;
  /** The draft that the send replaces. */
  draft: string | undefined;
}

interface Props {
  request: SendRequest;
  report: Preflight;
  /** False while the report is being redone, as when someone has just changed the template. */
  current: boolean;
  schedule: Schedule;
  naming: Naming;
  keyFor: (request: SendRequest) => string;
  onClose: () => void;
}

export function ConfirmSendDialog({ request, report, current, schedule, naming, keyFor, onClose }: Props): ReactNode {
  const [, navigate] = useLocation();
  const { ready } = report.counts;

  const start = useMutation({
    mutationFn: () => {
      const body = { ...request, at: atOf(schedule) };
      return call<Send>("POST", "/sends", {
        body: { ...body, name: naming.name },
        headers: { "idempotency-key": keyFor(body) },
      });
    },
    async onSuccess({ id }) {
      // The send is made, whether or not its draft goes.
      if (naming.draft) await call("DELETE", path`/drafts/${naming.draft}`).catch(() => undefined);
      // Back must not lead to a form that is ready to send it again.
      navigate(path`/sends/${id}`, { replace: true });
    },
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
      <SendReview request={request} name={naming.name} report={report} when={describeSchedule(schedule)} />
    </FormDialog>
  );
}
