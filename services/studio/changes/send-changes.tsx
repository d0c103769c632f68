import { useMutation, type UseMutationResult, useQuery } from "@tanstack/react-query";
import { Copy, Pencil } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { path, post, request, withParams } from "../api/client.js";
import type { SendDraft } from "../api/planning-types.js";
import { refresh } from "../api/query-client.js";
import type { Send } from "../api/types.js";
import { ScheduleCard } from "../compose/schedule-card.js";
import { atOf, faultOf, scheduleOf } from "../compose/schedule.js";
import { countOf } from "../format/text.js";
import { may } from "../team/roles.js";
import { Button } from "../ui/button.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { FormDialog } from "../ui/form-dialog.js";
import { IconButton } from "../ui/icon-button.js";
import { Notice } from "../ui/notice.js";
import { Skeleton } from "../ui/skeleton.js";
import { TextField } from "../ui/text-field.js";
import { toastError } from "../ui/toast-store.js";
import { compareRecent } from "./compare.js";
import { DiffView } from "./diff-view.js";
import { useOutdatedVersion } from "./use-outdated-version.js";

interface Props {
  send: Send;
  onClose: () => void;
}

function useUpdate({ send, onClose }: Props): UseMutationResult<unknown, Error, object> {
  return useMutation({
    mutationFn: (body) => request("PATCH", path`/sends/${send.id}`, { body }),
    onSuccess: () => refresh("/sends", "/template-uses").then(onClose),
  });
}

/** Rename, duplicate and reschedule. */
export function SendChanges({ send }: { send: Send }): ReactNode {
  const [, navigate] = useLocation();
  const [dialog, setDialog] = useState<"rename" | "reschedule">();
  const close = (): void => setDialog(undefined);
  const duplicate = useMutation({
    mutationFn: () => post<SendDraft>(path`/sends/${send.id}/duplicate`),
    onSuccess: ({ id }) => navigate(withParams("/sends/new", { draft: id })),
    onError: toastError,
  });
  if (send.campaign !== null || !may("editor")) return null;

  const { sent, failed, sending, uncertain } = send.counts;
  const waits =
    send.state === "scheduled" ||
    (send.state === "paused" && send.at !== null && sent + failed + sending + uncertain === 0);
  return (
    <>
      <IconButton icon={Pencil} label="Rename" onClick={() => setDialog("rename")} />
      {send.version > 0 && (
        <IconButton icon={Copy} label="Duplicate" disabled={duplicate.isPending} onClick={() => duplicate.mutate()} />
      )}
      {waits && !send.versus && <Button onClick={() => setDialog("reschedule")}>Reschedule</Button>}
      {dialog === "rename" && <RenameDialog send={send} onClose={close} />}
      {dialog === "reschedule" && <RescheduleDialog send={send} onClose={close} />}
    </>
  );
}

function RenameDialog(props: Props): ReactNode {
  const [name, setName] = useState(props.send.name ?? "");
  const update = useUpdate(props);
  return (
    <FormDialog
      title="Rename this send"
      submitLabel="Rename"
      request={update}
      onSubmit={() => update.mutate({ name })}
      onClose={props.onClose}
    >
      <TextField label="Name" hint="Only your team sees it." maxLength={255} value={name} onChange={setName} />
    </FormDialog>
  );
}

function RescheduleDialog(props: Props): ReactNode {
  const [schedule, setSchedule] = useState(() => scheduleOf(props.send.at ?? props.send.scheduled_at ?? undefined));
  const update = useUpdate(props);
  return (
    <FormDialog
      title="Reschedule this send"
      submitLabel={schedule.later ? "Reschedule" : "Send now"}
      disabled={faultOf(schedule) !== undefined}
      request={update}
      onSubmit={() => update.mutate({ at: atOf(schedule) ?? "now" })}
      onClose={props.onClose}
    >
      <ScheduleCard schedule={schedule} onChange={setSchedule} />
    </FormDialog>
  );
}

/** Says that an edit has not reached a waiting send, and offers to bring it there. */
export function OutdatedNotice({ send }: { send: Send }): ReactNode {
  const waits =
    send.campaign === null &&
    send.counts.queued > 0 &&
    (send.at !== null || send.state === "paused" || send.state === "scheduled");
  const { version } = useOutdatedVersion(waits ? send : undefined);
  const [isOpen, setOpen] = useState(false);
  if (version === undefined) return null;
  return (
    <>
      <Notice
        tone="warn"
        actions={!send.versus && may("editor") && <Button onClick={() => setOpen(true)}>Review and update</Button>}
      >
        The template has been edited. This send still uses version {version}.
        {send.versus && " A test cannot be updated: cancel it, and duplicate it."}
      </Notice>
      {isOpen && <UpdateDialog send={send} version={version} onClose={() => setOpen(false)} />}
    </>
  );
}

function UpdateDialog({ version, ...props }: Props & { version: number }): ReactNode {
  const { id, template, counts } = props.send;
  const { data, error } = useQuery({
    queryKey: ["update-diff", id, version],
    queryFn: () => compareRecent({ template, against: version, send: id }),
    gcTime: 0,
    staleTime: Infinity,
  });
  const update = useUpdate(props);
  const isRisky = (data?.counts.newly_failing ?? 0) > 0;
  return (
    <FormDialog
      title={`Update ${countOf(counts.queued, "waiting message")}?`}
      submitLabel={isRisky ? "Update anyway" : "Update"}
      danger={isRisky}
      disabled={!data}
      request={update}
      onSubmit={() => update.mutate({ latest: true })}
      onClose={props.onClose}
    >
      <ErrorNotice error={error} />
      {data ? <DiffView diff={data} whose="waiting" /> : !error && <Skeleton />}
    </FormDialog>
  );
}
