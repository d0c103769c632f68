import { connect, constants, type ClientHttp2Session, type OutgoingHttpHeaders } from "node:http2";
import { MINUTE } from "../../core/duration.js";
import { messageOf } from "../../core/errors.js";

/** A connection that has been quiet for longer may have been dropped on the way, which would leave a push in doubt. */
const IDLE_MS = 4 * MINUTE;

export type Http2Outcome = { status: number; text: string } | { lost: string; mayHaveArrived: boolean };

/** One long-lived HTTP/2 connection to one origin, opened again whenever it has ended. */
export class Http2Client {
  private current: { session: ClientHttp2Session; ready: Promise<void> } | undefined;
  /** For each connection that the server has said it will close, the last request that it took. */
  private readonly lastTaken = new WeakMap<ClientHttp2Session, number>();

  constructor(
    private readonly origin: string,
    private readonly timeoutMs: number,
  ) {}

  /** Rejects when no connection can be made. */
  async connect(): Promise<ClientHttp2Session> {
    if (!this.current || this.current.session.closed || this.current.session.destroyed) this.current = this.open();
    const { session, ready } = this.current;
    await ready;
    return session;
  }

  post(session: ClientHttp2Session, path: string, headers: OutgoingHttpHeaders, body: string): Promise<Http2Outcome> {
    return new Promise((resolve) => {
      if (session.closed || session.destroyed) return resolve({ lost: "The connection closed", mayHaveArrived: false });
      const stream = session.request({ ":method": "POST", ":path": path, ...headers });
      let status: number | undefined;
      let text = "";
      let lost = "The connection closed before an answer";
      const timer = setTimeout(() => {
        lost = "No answer came in time";
        stream.close(constants.NGHTTP2_CANCEL);
        // The connection may be dead, so later requests get a new one.
        session.close();
      }, this.timeoutMs);

      stream.setEncoding("utf8");
      stream.on("response", (answer) => (status = answer[":status"]));
      stream.on("data", (chunk: string) => (text += chunk));
      stream.on("error", (error) => (lost = messageOf(error)));
      stream.on("close", () => {
        clearTimeout(timer);
        if (status !== undefined) return resolve({ status, text });
        const refused = stream.rstCode === constants.NGHTTP2_REFUSED_STREAM;
        const afterLast = (stream.id ?? 0) > (this.lastTaken.get(session) ?? Infinity);
        resolve({ lost, mayHaveArrived: !refused && !afterLast });
      });
      stream.end(body);
    });
  }

  /** Requests under way are still answered. */
  close(): void {
    this.current?.session.close();
    this.current = undefined;
  }

  private open(): { session: ClientHttp2Session; ready: Promise<void> } {
    const session = connect(this.origin);
    session.setTimeout(IDLE_MS, () => session.close());
    session.on("goaway", (_code, lastStreamId) => this.lastTaken.set(session, lastStreamId));
    const ready = new Promise<void>((resolve, reject) => {
      const timer = setTimeout(() => session.destroy(new Error("No answer came in time")), this.timeoutMs);
      // Its settings say how many requests the server takes at once. Apple starts with one.
      session.once("remoteSettings", () => {
        clearTimeout(timer);
        resolve();
      });
      session.on("error", reject);
      session.on("close", () => {
        clearTimeout(timer);
        reject(new Error("The server closed the connection"));
      });
    });
    return { session, ready };
  }
}
