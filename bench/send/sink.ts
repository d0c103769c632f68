import { fork } from "node:child_process";
import { EventEmitter, once } from "node:events";
import type { SinkEvent, Totals } from "./sink-process.js";

export interface Sink {
  url: string;
  /** What has been accepted since the last call. */
  take(): Promise<Totals>;
  /** The same, once that is at least so many. */
  until(accepted: number): Promise<Totals>;
  /** Waits for a message to an address that starts with "urgent". */
  arrivalOf(address: string): Promise<unknown>;
  stop(): void;
}

export async function startSink(tls?: { key: string; cert: string }): Promise<Sink> {
  const child = fork(new URL("./sink-process.js", import.meta.url), tls ? [JSON.stringify(tls)] : []);
  const [{ port }] = (await once(child, "message")) as [{ port: number }];
  // Each wait listens for errors too, and hundreds may be under way.
  const events = new EventEmitter().setMaxListeners(0);
  child.on("message", (event: SinkEvent) => events.emit("watched" in event ? event.watched : "totals", event));
  async function until(accepted: number): Promise<Totals> {
    child.send(accepted);
    return (await once(events, "totals"))[0] as Totals;
  }
  return {
    url: `smtp://127.0.0.1:${port}`,
    take: () => until(0),
    until,
    arrivalOf: (address) => once(events, address),
    stop: () => child.disconnect(),
  };
}
