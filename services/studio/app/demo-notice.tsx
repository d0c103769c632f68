import type { ReactNode } from "react";
import { useProject } from "../api/resources.js";
import { Notice } from "../ui/notice.js";

export function DemoNotice(): ReactNode {
  return useProject()?.demo && <Notice tone="accent">Sample data. Nothing is sent to anyone.</Notice>;
}
