import { fork } from "node:child_process";
import { EventEmitter, once } from "node:events";
import type { SinkNews } from "./sink-process.js";

export interface Sink {
  url: string;
  /** What has been accepted since the last call. */
  take(): Promise<{ accepted: number; bytes: number }>;
  /** Waits for a message to an address that starts with "urgent". */
  arrivalOf(address: string): Promise<unknown>;
  stop(): void;
}

export async function startSink(): Promise<Sink> {
  const child = fork(new URL("./sink-process.js", import.meta.url));
  const [{ port }] = (await once(child, "message")) as [{ port: number }];
  const events = new EventEmitter();
  child.on("message", (news: SinkNews) => events.emit("watched" in news ? news.watched : "totals", news));
  return {
    url: `smtp://127.0.0.1:${port}`,
    async take() {
      child.send("totals");
      return (await once(events, "totals"))[0] as { accepted: number; bytes: number };
    },
    arrivalOf: (address) => once(events, address),
    stop: () => child.disconnect(),
  };
}
