import { RotateCw, TriangleAlert } from "lucide-react";
import { Component, type ReactNode } from "react";
import { Button } from "../ui/button.js";
import { EmptyState } from "../ui/empty-state.js";

/** Keeps the navigation alive when a screen fails, as one does when an upgrade has replaced its script. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error): { error: Error } {
    return { error };
  }

  override render(): ReactNode {
    if (!this.state.error) return this.props.children;
    const reload = (
      <Button icon={RotateCw} onClick={() => location.reload()}>
        Reload
      </Button>
    );
    return (
      <EmptyState icon={TriangleAlert} title="This screen could not be shown" action={reload}>
        {this.state.error.message}
      </EmptyState>
    );
  }
}
