import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { path, request } from "../api/client.js";
import type { ImageUses } from "../api/planning-types.js";
import { refresh } from "../api/query-client.js";
import type { Image } from "../api/types.js";
import { useResource } from "../api/use-resource.js";
import { FormDialog } from "../ui/form-dialog.js";
import { Loaded } from "../ui/loaded.js";
import { Notice } from "../ui/notice.js";

const list = new Intl.ListFormat("en");

interface Props {
  image: Image;
  /** Whether the edits on screen show it. The server knows only what is saved. */
  isInDraft: boolean;
  onClose: () => void;
}

function obstacleOf({ templates, pages }: ImageUses, isInDraft: boolean): string | undefined {
  if (templates.length > 0)
    return `A version of ${list.format(templates)} shows it. Emails that were sent load it from here, so it stays.`;
  if (pages) return "It is the logo of the unsubscribe page, so it stays.";
  return isInDraft ? "The email that you are writing shows it. Remove it there first." : undefined;
}

export function DeleteImageDialog({ image, isInDraft, onClose }: Props): ReactNode {
  const route = path`/images/${image.id}`;
  const uses = useResource<ImageUses>(`${route}/uses`, { gcTime: 0 });
  const obstacle = uses.data && obstacleOf(uses.data, isInDraft);
  const remove = useMutation({
    mutationFn: () => request("DELETE", route),
    onSuccess: () => refresh("/images").then(onClose),
  });

  return (
    <FormDialog
      title={`Delete ${image.filename}?`}
      submitLabel="Delete"
      danger
      disabled={!uses.data || obstacle !== undefined}
      request={remove}
      onSubmit={remove.mutate}
      onClose={onClose}
    >
      <Loaded query={uses}>
        {() =>
          obstacle ? (
            <Notice tone="warn">{obstacle}</Notice>
          ) : (
            <p>No template has shown it. If its address was pasted anywhere else, it will stop working there.</p>
          )
        }
      </Loaded>
    </FormDialog>
  );
}
