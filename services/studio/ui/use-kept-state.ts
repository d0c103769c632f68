import { useEffect, useState } from "react";
import { useSearch } from "wouter";

/** Browsers refuse to write history many times a second, as typing would. */
const PAUSE_MS = 150;

type Kept = Record<string, unknown> | null;

/** What this visit to the page kept, before a reload or a step away and Back. A new visit has nothing. */
export function keptValue<Value>(key: string): Value | undefined {
  return (history.state as Kept)?.[key] as Value | undefined;
}

/** Keeps a value with the browser's history entry. */
export function useKeep(key: string, value: unknown): void {
  const text = JSON.stringify(value);
  // A change to the query replaces the entry, and what it kept.
  const search = useSearch();
  useEffect(() => {
    const { pathname } = location;
    function keep(): void {
      if (location.pathname !== pathname || JSON.stringify(keptValue(key)) === text) return;
      history.replaceState({ ...(history.state as Kept), [key]: JSON.parse(text) as unknown }, "");
    }
    const timer = setTimeout(keep, PAUSE_MS);
    // Either may be about to leave the page.
    const events = ["click", "beforeunload"];
    for (const event of events) addEventListener(event, keep, true);
    return () => {
      clearTimeout(timer);
      for (const event of events) removeEventListener(event, keep, true);
    };
  }, [key, text, search]);
}

/** State that outlasts a reload, and Back. */
export function useKeptState<Value>(key: string, initial: Value): [Value, (value: Value) => void] {
  const [value, setValue] = useState(() => keptValue<Value>(key) ?? initial);
  useKeep(key, value);
  return [value, setValue];
}
