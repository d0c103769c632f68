import { useEffect, useEffectEvent } from "react";

export const MODIFIER_KEY = navigator.userAgent.includes("Mac") ? "⌘" : "Ctrl";

/** Runs the action on Ctrl or ⌘ with the key, in place of what the browser would do. */
export function useShortcut(key: string, action: () => void): void {
  const run = useEffectEvent(action);
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      if (event.key !== key || !(event.metaKey || event.ctrlKey)) return;
      event.preventDefault();
      run();
    }
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, [key]);
}
