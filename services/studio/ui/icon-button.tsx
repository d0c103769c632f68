import type { ReactNode } from "react";
import { Button, type ButtonProps } from "./button.js";

export function IconButton({ label, className = "", ...props }: ButtonProps & { label: string }): ReactNode {
  return <Button variant="quiet" {...props} className={`icon-only ${className}`} aria-label={label} title={label} />;
}
