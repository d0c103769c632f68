import { Socket } from "node:net";
import { afterAll, vi } from "vitest";

/** For files that run other people's clients: a connection to anything but this machine throws before it is made. */
export function allowOnlyLoopback() {
  const { connect } = Socket.prototype;
  const spy = vi.spyOn(Socket.prototype, "connect").mockImplementation(function (...args) {
    const [first, second] = args.flat();
    const host = typeof first === "object" ? first.host : typeof second === "string" ? second : undefined;
    if (host && host !== "127.0.0.1" && host !== "localhost") throw new Error(`A test tried to reach ${host}`);
    return connect.apply(this, args);
  });
  afterAll(() => spy.mockRestore());
}
