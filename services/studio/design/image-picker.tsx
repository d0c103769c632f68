import { useMutation } from "@tanstack/react-query";
import { Trash2 } from "lucide-react";
import { type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { post, withParams } from "../api/client.js";
import { refresh } from "../api/query-client.js";
import { useProject } from "../api/resources.js";
import type { Image } from "../api/types.js";
import { usePaged } from "../api/use-paged.js";
import type { Files } from "../templates/files.js";
import { may } from "../team/roles.js";
import { Dialog } from "../ui/dialog.js";
import { DropZone } from "../ui/drop-zone.js";
import { ErrorNotice } from "../ui/error-notice.js";
import { IconButton } from "../ui/icon-button.js";
import { Notice } from "../ui/notice.js";
import { PagedList } from "../ui/paged-list.js";
import { DeleteImageDialog } from "./delete-image-dialog.js";

const PAGE_SIZE = 12;

interface Props {
  /** A file that was dropped elsewhere, to upload at once. */
  dropped?: File;
  /** The template as it is being edited. */
  files: Files;
  onPick: (image: Image) => void;
  onClose: () => void;
}

export function PublicUrlNotice(): ReactNode {
  if (useProject()?.public_url !== null) return null;
  return (
    <Notice tone="warn">
      <strong>No public URL is set, so inboxes cannot load uploaded images.</strong> They show here and in the outbox,
      but a real email that has one fails until <code>DEARLY_PUBLIC_URL</code> is set.
    </Notice>
  );
}

export function ImagePicker({ dropped, files, onPick, onClose }: Props): ReactNode {
  const images = usePaged<Image>("/images", {}, PAGE_SIZE);
  const [deleting, setDeleting] = useState<Image>();
  const upload = useMutation({
    mutationFn: (file: File) => post<Image>(withParams("/images", { filename: file.name }), file),
    onSuccess: (image) => {
      onPick(image);
      void refresh("/images");
    },
  });
  const uploadDropped = useEffectEvent(() => dropped && upload.mutate(dropped));
  useEffect(() => uploadDropped(), [dropped]);

  return (
    <Dialog title="Choose an image" busy={upload.isPending} onClose={onClose}>
      {may("editor") && (
        <DropZone
          label={upload.isPending ? "Uploading…" : "Drop an image here, or choose one"}
          hint="PNG, JPEG or GIF, up to 5 MB"
          onFile={upload.mutate}
        />
      )}
      <ErrorNotice lead="Not uploaded." error={upload.error} />
      <PublicUrlNotice />
      <PagedList paged={images} empty={null}>
        {(items) => (
          <ul className="image-grid" aria-label="Uploaded images">
            {items.map((image) => (
              <li key={image.id}>
                <button type="button" className="image-choice" onClick={() => onPick(image)}>
                  <img src={`/images/${image.id}`} alt="" />
                  <span className="small truncate">{image.filename}</span>
                </button>
                {may("editor") && (
                  <IconButton icon={Trash2} label={`Delete ${image.filename}`} onClick={() => setDeleting(image)} />
                )}
              </li>
            ))}
          </ul>
        )}
      </PagedList>
      {deleting && (
        <DeleteImageDialog
          image={deleting}
          isInDraft={Object.values(files).some((text) => text.includes(deleting.id))}
          onClose={() => setDeleting(undefined)}
        />
      )}
    </Dialog>
  );
}
