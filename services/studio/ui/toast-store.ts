import type { Tone } from "./tone.js";

export interface Toast {
  id: number;
  message: string;
  tone: Tone;
  link?: { to: string; label: string };
}

const SHOWN_FOR_MS = 6000;

const listeners = new Set<() => void>();
let shown: Toast | undefined;
let lastId = 0;
let timer: number | undefined;

function show(next: Toast | undefined): void {
  clearTimeout(timer);
  shown = next;
  for (const listener of listeners) listener();
}

export function dismissToast(): void {
  show(undefined);
}

/** Takes the place of the one before. An error or a link stays until it is dismissed, since it calls for an act. */
export function toast(message: string, { tone = "good", link }: Partial<Pick<Toast, "tone" | "link">> = {}): void {
  show({ id: ++lastId, message, tone, link });
  if (tone !== "bad" && !link) timer = window.setTimeout(dismissToast, SHOWN_FOR_MS);
}

export function toastError(error: Error): void {
  toast(error.message, { tone: "bad" });
}

export function currentToast(): Toast | undefined {
  return shown;
}

export function watchToast(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}
