import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useLocation } from "wouter";
import { path, request } from "../api/client.js";
import { forget } from "../api/query-client.js";
import type { SendRequest } from "../api/types.js";
import { Button } from "../ui/button.js";
import { toast, toastError } from "../ui/toast-store.js";

interface Props {
  /** Absent until it has been saved. */
  id: string | undefined;
  content: Partial<SendRequest>;
  /** What a draft could not hold, such as half of a condition. */
  unfinished: string | undefined;
}

export function DraftActions({ id, content, unfinished }: Props): ReactNode {
  const [, navigate] = useLocation();
  const leaveWith = (message: string) => (): void => {
    forget("/drafts");
    toast(message);
    navigate("/sends", { replace: true });
  };
  const save = useMutation({
    mutationFn: () => {
      if (unfinished) throw new Error(unfinished);
      return request(id ? "PUT" : "POST", id ? path`/drafts/${id}` : "/drafts", { body: content });
    },
    onSuccess: leaveWith("The draft is saved"),
    onError: toastError,
  });
  const remove = useMutation({
    mutationFn: () => request("DELETE", path`/drafts/${id ?? ""}`),
    onSuccess: leaveWith("The draft is deleted"),
    onError: toastError,
  });
  return (
    <>
      {id && (
        <Button variant="quiet" busy={remove.isPending} onClick={() => remove.mutate()}>
          Delete draft
        </Button>
      )}
      <Button busy={save.isPending} onClick={() => save.mutate()}>
        Save draft
      </Button>
    </>
  );
}
