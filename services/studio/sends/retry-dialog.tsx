import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { path, post } from "../api/client.js";
import { refresh } from "../api/query-client.js";
import type { RetryRequest, Send } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { FileAudience } from "../audience/file-audience.js";
import { useUpload } from "../audience/use-upload.js";
import { useOutdatedVersion } from "../changes/use-outdated-version.js";
import { countOf, formatCount } from "../format/text.js";
import { Checkbox } from "../ui/checkbox.js";
import { FormDialog } from "../ui/form-dialog.js";
import { toast } from "../ui/toast-store.js";

interface Props {
  send: string;
  /** Retries this one alone. */
  delivery?: string;
  counts: Pick<Send["counts"], "failed" | "uncertain">;
  /** The template has just been fixed for this retry. */
  fixed?: boolean;
  onClose: () => void;
}

export function RetryDialog({ send, delivery, counts, fixed, onClose }: Props): ReactNode {
  const sent = useResource<Send>(path`/sends/${send}`);
  const outdated = useOutdatedVersion(sent.data);
  const [chosen, setLatest] = useState<boolean>();
  // Whoever has just fixed the template means the fix to be used. In a test, any arm may be the one that was fixed.
  const latest = chosen ?? (fixed === true || outdated.version !== undefined || sent.data?.versus !== undefined);
  const [uncertain, setUncertain] = useState(false);
  const file = useUpload();
  const total = counts.failed + (uncertain ? counts.uncertain : 0);

  const retry = useMutation({
    mutationFn: () => {
      const body: RetryRequest = { delivery, latest, uncertain, upload: file.ref };
      return post<{ retried: number }>(path`/sends/${send}/retry`, body);
    },
    onSuccess: async ({ retried }) => {
      await refresh(path`/sends/${send}`, "/deliveries");
      toast(`${countOf(retried, "delivery is", "deliveries are")} queued again`);
      onClose();
    },
  });

  return (
    <FormDialog
      title="Retry"
      submitLabel={`Retry ${countOf(total, "delivery", "deliveries")}`}
      disabled={total === 0 || sent.isLoading || outdated.isLoading || (file.name !== undefined && !file.ref)}
      request={retry}
      onSubmit={retry.mutate}
      onClose={onClose}
    >
      <p className="muted">Profiles are read afresh. Whatever was sent is not sent again.</p>
      <Checkbox checked={latest} onChange={setLatest}>
        Use the template as it is now
      </Checkbox>
      {counts.uncertain > 0 && (
        <Checkbox checked={uncertain} onChange={setUncertain}>
          Include {formatCount(counts.uncertain)} that may have arrived, at the risk of a second copy
        </Checkbox>
      )}
      {!delivery && <FileAudience label="Add a file of fixed rows, if you have one" file={file} />}
    </FormDialog>
  );
}
