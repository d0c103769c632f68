import { CalendarClock, Eye, RotateCw, Send, ShieldCheck } from "lucide-react";
import { type ReactNode, useState } from "react";
import { problemsOf } from "../api/client.js";
import type { Cause, Preflight, SendRequest, Template } from "../api/types.js";
import { useAnswer } from "../api/use-answer.js";
import { withoutFlags } from "../audience/wording.js";
import { countOf } from "../format/text.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { EmptyState } from "../ui/empty-state.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { Notice } from "../ui/notice.js";
import { Skeleton } from "../ui/skeleton.js";
import { Stale } from "../ui/stale.js";
import { AudiencePreview } from "./audience-preview.js";
import { CauseDialog } from "./cause-dialog.js";
import { ConfirmSendDialog, type Naming } from "./confirm-send-dialog.js";
import { Gallery } from "./gallery.js";
import { PreflightReport } from "./preflight-report.js";
import { faultOf, type Schedule } from "./schedule.js";
import { sendKeys } from "./send-keys.js";
import type { Member } from "./use-audience.js";
import { useOtherArms } from "./use-other-arms.js";

interface Props {
  template: Template | undefined;
  /** Absent while the form is unfinished. */
  request: SendRequest | undefined;
  members: Member[];
  schedule: Schedule;
  naming: Naming;
}

/** Runs the preflight whenever the send or its template changes. Only a send that it has seen can be started. */
export function PreflightCard({ template, request, members, schedule, naming }: Props): ReactNode {
  // Leave to make many requests holds for one question, since each change would make them again.
  const [allowed, setAllowed] = useState<string>();
  const others = useOtherArms(request?.versus);
  const version = [template, ...others].map((arm) => arm?.digest).join();
  const asked = JSON.stringify([request, version]);
  const question = request && allowed === asked ? { ...request, allow_many_requests: true } : request;
  const { data, current, error, askAgain } = useAnswer<Preflight>("/preflight", question, version);
  const [cause, setCause] = useState<Cause>();
  const [dialog, setDialog] = useState<"preview" | "confirm">();
  const [keyFor] = useState(sendKeys);
  const close = (): void => setDialog(undefined);

  if (!template || !request) {
    return (
      <Card flush title="Preflight">
        <EmptyState icon={ShieldCheck} title="Know before you send">
          Choose a template, its channels and an audience, and for a test the template to compare with. Every message is
          then rendered, and none is sent, to show who would fail and why.
        </EmptyState>
      </Card>
    );
  }

  const report = error ? undefined : data;
  const ready = current && report ? report.counts.ready : 0;
  const fault = faultOf(schedule);
  const many = problemsOf(error).find(({ code }) => code === "many_requests");
  const checking = !current && !error;
  const again = (
    <Button variant="quiet" icon={RotateCw} busy={checking} onClick={askAgain}>
      {checking ? "Checking" : "Check again"}
    </Button>
  );

  return (
    <Card flush title="Preflight" actions={again}>
      <div className="divided">
        {report && (
          <Stale when={!current}>
            <div className="divided">
              <PreflightReport report={report} onOpen={setCause} />
              {others.length > 0 && (
                <p className="padded muted">
                  Anyone may get any template of a test, so each person was checked against all of them.
                </p>
              )}
              <Gallery report={report} request={request} />
            </div>
          </Stale>
        )}
        {!report && !error && <Skeleton />}
        <div className="stack padded">
          {many && <Notice>{many.message}.</Notice>}
          {many && <Button onClick={() => setAllowed(asked)}>Make the requests, and check</Button>}
          {error &&
            !many &&
            (problemsOf(error).length > 0 ? (
              <ErrorNotice error={error} />
            ) : (
              <Notice tone="bad">{withoutFlags(error.message)}</Notice>
            ))}
          {fault && <Notice>{fault}</Notice>}
          <div className="row">
            <Button icon={Eye} disabled={members.length === 0} onClick={() => setDialog("preview")}>
              Preview
            </Button>
            {may("editor") && (
              <Button
                className="grow"
                variant="primary"
                icon={schedule.later ? CalendarClock : Send}
                disabled={ready === 0 || fault !== undefined}
                onClick={() => setDialog("confirm")}
              >
                {schedule.later ? "Schedule" : "Send"} {ready > 0 && countOf(ready, "message")}
              </Button>
            )}
          </div>
        </div>
      </div>
      {cause && (
        <CauseDialog
          templates={[template.name, ...(request.versus ?? [])]}
          cause={cause}
          dataOf={({ attributes, trigger }) => ({
            channels: request.channels,
            attributes,
            context: { trigger: { ...request.trigger, ...trigger } },
          })}
          onClose={() => setCause(undefined)}
        />
      )}
      {dialog === "preview" && (
        <AudiencePreview template={template} others={others} request={request} members={members} onClose={close} />
      )}
      {dialog === "confirm" && report && (
        <ConfirmSendDialog
          request={request}
          report={report}
          current={current}
          schedule={schedule}
          naming={naming}
          keyFor={keyFor}
          onClose={close}
        />
      )}
    </Card>
  );
}
