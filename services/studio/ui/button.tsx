import { LoaderCircle, type LucideIcon } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";

export interface ButtonProps extends ComponentProps<"button"> {
  variant?: "plain" | "primary" | "quiet" | "danger";
  icon?: LucideIcon;
  /** Shows a spinner and refuses further clicks. */
  busy?: boolean;
}

export function Button({ variant = "plain", icon: Icon, busy, className = "", ...props }: ButtonProps): ReactNode {
  return (
    <button type="button" {...props} className={`button ${variant} ${className}`} disabled={props.disabled || busy}>
      {busy ? <LoaderCircle className="spinner" /> : Icon && <Icon />}
      {props.children}
    </button>
  );
}
