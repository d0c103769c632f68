import type { Tone } from "./tone.js";

export interface Toast {
  id: number;
  message: string;
  tone: Tone;
  link?: { to: string; label: string };
}

const SHOWN_FOR_MS = 6000;

const listeners = new Set<() => void>();
let toasts: readonly Toast[] = [];
let lastId = 0;

function replace(next: readonly Toast[]): void {
  toasts = next;
  for (const listener of listeners) listener();
}

export function toast(message: string, { tone = "good", link }: Partial<Pick<Toast, "tone" | "link">> = {}): void {
  const id = ++lastId;
  replace([...toasts, { id, message, tone, link }]);
  setTimeout(() => replace(toasts.filter((shown) => shown.id !== id)), SHOWN_FOR_MS);
}

export function toastError(error: Error): void {
  toast(error.message, { tone: "bad" });
}

export function currentToasts(): readonly Toast[] {
  return toasts;
}

export function watchToasts(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}
