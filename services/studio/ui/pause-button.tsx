import { useMutation } from "@tanstack/react-query";
import { Pause, Play } from "lucide-react";
import type { ReactNode } from "react";
import { control } from "../api/control.js";
import { may } from "../team/roles.js";
import { Button } from "./button.js";
import { toastError } from "./toast-store.js";

/** Pauses or resumes the send or campaign at a route. */
export function PauseButton({ route, paused }: { route: string; paused: boolean }): ReactNode {
  const change = useMutation({
    mutationFn: (action: "pause" | "resume") => control(route, action),
    onError: toastError,
  });
  if (!may("editor")) return null;
  return (
    <Button
      icon={paused ? Play : Pause}
      busy={change.isPending}
      onClick={() => change.mutate(paused ? "resume" : "pause")}
    >
      {paused ? "Resume" : "Pause"}
    </Button>
  );
}
