import { FileWarning } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../ui/button.js";
import { EmptyState } from "../ui/empty-state.js";
import type { Editing } from "../workbench/editing.js";
import { Designer } from "./designer.js";
import type { Design } from "./use-design.js";

export function EmailDesign({ editing, design, path }: { editing: Editing; design: Design; path: string }): ReactNode {
  if (design.body) return <Designer key={path} editing={editing} design={design} path={path} body={design.body} />;
  const open = <Button onClick={() => design.setAsCode(true)}>Open the code</Button>;
  return (
    <EmptyState icon={FileWarning} title="This email can be edited only as code" action={open}>
      A tag is not closed, or Liquid opens an element in one place and closes it in another.
    </EmptyState>
  );
}
