import { useMutation } from "@tanstack/react-query";
import { Pause, Play } from "lucide-react";
import type { ReactNode } from "react";
import { path, post } from "../api/client.js";
import { refresh } from "../api/query-client.js";
import type { Campaign } from "../api/types.js";
import { Button } from "../ui/button.js";
import { toastError } from "../ui/toast-store.js";

export function PauseCampaign({ campaign: { name, paused } }: { campaign: Campaign }): ReactNode {
  const route = path`/campaigns/${name}`;
  const change = useMutation({
    mutationFn: (action: "pause" | "resume") => post(`${route}/${action}`).finally(() => refresh(route)),
    onError: toastError,
  });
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
