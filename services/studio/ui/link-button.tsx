import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "wouter";
import type { ButtonProps } from "./button.js";

interface Props {
  to: string;
  variant?: ButtonProps["variant"];
  icon?: LucideIcon;
  children: ReactNode;
}

export function LinkButton({ to, variant = "plain", icon: Icon, children }: Props): ReactNode {
  return (
    <Link to={to} className={`button ${variant}`}>
      {Icon && <Icon />}
      {children}
    </Link>
  );
}
