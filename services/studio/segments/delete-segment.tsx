import { useMutation } from "@tanstack/react-query";
import { Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useLocation } from "wouter";
import { path, request } from "../api/client.js";
import { forget } from "../api/query-client.js";
import { Button } from "../ui/button.js";
import { FormDialog } from "../ui/form-dialog.js";
import { toast } from "../ui/toast-store.js";

export function DeleteSegment({ name }: { name: string }): ReactNode {
  const [, navigate] = useLocation();
  const [asking, setAsking] = useState(false);
  const remove = useMutation({
    mutationFn: () => request("DELETE", path`/segments/${name}?file=true`),
    onSuccess() {
      toast(`${name} is deleted`);
      forget("/segments", "/filters");
      navigate("/segments", { replace: true });
    },
  });
  function close(): void {
    remove.reset();
    setAsking(false);
  }

  return (
    <>
      <Button icon={Trash2} onClick={() => setAsking(true)}>
        Delete
      </Button>
      {asking && (
        <FormDialog
          title="Delete this segment?"
          submitLabel="Delete segment"
          danger
          request={remove}
          onSubmit={remove.mutate}
          onClose={close}
        >
          <p>
            The filter of <strong>{name}</strong> is deleted for good. Its people stay, and so do the sends that were
            made to it.
          </p>
        </FormDialog>
      )}
    </>
  );
}
