import type { ReactNode } from "react";
import { useTemplate } from "../api/resources.js";
import { Loaded } from "../ui/loaded.js";
import { useTitle } from "../ui/use-title.js";
import { Workbench } from "./workbench.js";

export function TemplatePage({ name }: { name: string }): ReactNode {
  useTitle(name);
  return <Loaded query={useTemplate(name)}>{(template) => <Workbench template={template} />}</Loaded>;
}
