import { useRef, useState } from "react";

/** Changes of one kind this close together, as in typing, are undone together. */
const PAUSE_MS = 1000;
const MOST_STEPS = 200;

interface Steps {
  past: string[];
  present: string;
  future: string[];
}

export interface History {
  record: (source: string, kind?: string) => void;
  undo?: () => void;
  redo?: () => void;
}

/** Undo and redo for a file. A change from elsewhere ends them, so that they can never overwrite it. */
export function useHistory(source: string, onChange: (source: string) => void): History {
  const [steps, setSteps] = useState<Steps>({ past: [], present: source, future: [] });
  const last = useRef<{ kind?: string; at: number }>({ at: 0 });
  const { past, future } = steps.present === source ? steps : { past: [], future: [] };

  function go(next: Steps, kind?: string): void {
    last.current = { kind, at: Date.now() };
    setSteps(next);
    onChange(next.present);
  }

  const [before, after] = [past.at(-1), future[0]];
  return {
    record(present, kind) {
      if (present === source) return;
      const continues = kind !== undefined && kind === last.current.kind && Date.now() - last.current.at < PAUSE_MS;
      go({ past: continues ? past : [...past, source].slice(-MOST_STEPS), present, future: [] }, kind);
    },
    undo:
      before === undefined
        ? undefined
        : () => go({ past: past.slice(0, -1), present: before, future: [source, ...future] }),
    redo:
      after === undefined ? undefined : () => go({ past: [...past, source], present: after, future: future.slice(1) }),
  };
}
