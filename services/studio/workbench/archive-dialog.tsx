import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useLocation } from "wouter";
import { path, request } from "../api/client.js";
import { forget } from "../api/query-client.js";
import type { Template } from "../api/types.js";
import { FormDialog } from "../ui/form-dialog.js";
import { toast } from "../ui/toast-store.js";

export function ArchiveDialog({ template, onClose }: { template: Template; onClose: () => void }): ReactNode {
  const { name, local } = template;
  const [, navigate] = useLocation();
  const archive = useMutation({
    mutationFn: () => request("DELETE", path`/templates/${name}`),
    onSuccess: () => {
      forget("/templates");
      toast(`${name} is archived`);
      navigate("/templates", { replace: true });
    },
  });

  return (
    <FormDialog
      title={`Archive ${name}?`}
      submitLabel="Archive"
      danger
      request={archive}
      onSubmit={archive.mutate}
      onClose={onClose}
    >
      <p>
        It can no longer be sent{local && ", and its files leave the project's folder"}. Sends that were made or
        scheduled with it go on, and keep their messages.
      </p>
      <p className="muted">
        Its versions are kept. To bring it back, make a template of the same name and restore one.
      </p>
    </FormDialog>
  );
}
