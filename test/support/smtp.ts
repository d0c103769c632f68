import { simpleParser } from "mailparser";
import { SMTPServer, type SMTPServerOptions } from "smtp-server";

/** `data` is the DATA command, before the server asks for the body. `body` is after the final dot. */
export type SmtpStage = "greeting" | "mail" | "rcpt" | "data" | "body";

export type SmtpFault =
  /** Answers 451. */
  | "defer"
  /** Answers 554. */
  | "refuse"
  /** Never answers. */
  | "stall"
  /** Closes the connection with no answer. At `body`, the message is not kept. */
  | "drop"
  /** At `body`: keeps the message, and then closes or falls silent before the reply. */
  | "accept-then-drop"
  | "accept-then-stall"
  /** Answers with exactly this refusal. */
  | `${4 | 5}${number} ${string}`;

export interface SmtpStep {
  stage: SmtpStage;
  from?: string;
  /** At `rcpt`, the address being offered. Later, the first that was accepted. */
  to?: string;
}

export interface ReceivedMail {
  from: string;
  to: string[];
  raw: Buffer;
  messageId?: string;
  deliveryId?: string;
  secure: boolean;
  user?: string;
}

export interface TestSmtpOptions extends SMTPServerOptions {
  /** Requires this login. */
  login?: { user: string; password: string };
  /** The text after 250 for an accepted message. */
  acceptWith?: (mail: ReceivedMail) => string;
}

const REFUSALS = { defer: "451 4.3.0 Try again later", refuse: "554 5.0.0 Refused" };

/** A real SMTP server on a free port. It offers STARTTLS only when it is given a key. */
export async function startSmtp({ login, acceptWith, ...options }: TestSmtpOptions = {}) {
  const rules: { stage: SmtpStage; fault: SmtpFault; to?: string; times: number }[] = [];

  const server = new SMTPServer({
    disableReverseLookup: true,
    closeTimeout: 1,
    authOptional: !login,
    allowInsecureAuth: true,
    disabledCommands: [...(options.key ? [] : ["STARTTLS"]), ...(login ? [] : ["AUTH"])],
    ...options,
    onAuth({ username, password }, _session, done) {
      smtp.logins++;
      if (username === login?.user && password === login?.password) return done(null, { user: username });
      done(refusal("535 5.7.8 Authentication credentials invalid"));
    },
    onConnect(session, done) {
      smtp.connections++;
      watchDataCommand(session);
      void act(session, { stage: "greeting" }, done, done);
    },
    onMailFrom({ address }, session, done) {
      void act(session, { stage: "mail", from: address }, done, done);
    },
    onRcptTo({ address }, session, done) {
      void act(session, { ...stepOf("rcpt", session), to: address }, done, done);
    },
    onData(stream, session, done) {
      const chunks: Buffer[] = [];
      stream.on("data", (chunk) => chunks.push(chunk));
      stream.on("end", () => {
        const mail = mailOf(session, Buffer.concat(chunks));
        const keep = () => smtp.received.push(mail);
        const accept = () => {
          keep();
          done(null, acceptWith?.(mail));
        };
        void act(session, stepOf("body", session), accept, done, keep);
      });
    },
  });

  const connectionOf = (session) => [...server.connections].find((connection) => connection.id === session.id);

  async function act(session, step: SmtpStep, proceed: () => void, refuse: (error) => void, keep?: () => void) {
    const rule = rules.find(({ stage, to, times }) => stage === step.stage && times > 0 && (!to || to === step.to));
    if (rule) rule.times--;
    const fault = rule?.fault ?? (await smtp.onStep?.(step));
    if (!fault) return proceed();
    if (fault.startsWith("accept-")) keep?.();
    if (fault.endsWith("drop") && !/^\d/.test(fault)) connectionOf(session)?._socket.destroy();
    else if (fault !== "stall" && fault !== "accept-then-stall") refuse(refusal(REFUSALS[fault] ?? fault));
  }

  /** smtp-server has no hook between the DATA command and its 354. */
  function watchDataCommand(session) {
    const connection = connectionOf(session);
    const handle = connection.handler_DATA.bind(connection);
    connection.handler_DATA = (command, next) => {
      if (connection.session.envelope.rcptTo.length === 0) return handle(command, next);
      const refuse = (error) => {
        connection.send(error.responseCode, error.message);
        next();
      };
      void act(session, stepOf("data", connection.session), () => handle(command, next), refuse);
    };
  }

  // Clients that are killed in the middle of a message are part of the tests.
  server.on("error", () => {});
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.server.address();

  const smtp = {
    port: port as number,
    url: `smtp://127.0.0.1:${port}`,
    /** Every message that the server kept, in order. */
    received: [] as ReceivedMail[],
    /** How many connections and logins there have been. */
    connections: 0,
    logins: 0,
    /** Asked at each stage that no rule covers. The server waits for a promise, so it can also hold a step back. */
    onStep: undefined as ((step: SmtpStep) => SmtpFault | undefined | Promise<SmtpFault | undefined>) | undefined,

    /** Adds a rule: by default for every recipient, and every time. */
    fail(stage: SmtpStage, fault: SmtpFault, { to, times = Infinity }: { to?: string; times?: number } = {}) {
      rules.push({ stage, fault, to, times });
    },
    receivedBy: (address: string) => smtp.received.filter((mail) => mail.to.includes(address)),
    parse: (mail: ReceivedMail) => simpleParser(mail.raw, { skipHtmlToText: true, skipImageLinks: true }),
    openConnections: () => server.connections.size,
    dropConnections() {
      for (const connection of server.connections) connection._socket.destroy();
    },
    /** Ends all faults, and keeps what was received. */
    heal() {
      rules.length = 0;
      smtp.onStep = undefined;
    },
    reset() {
      smtp.heal();
      smtp.received.length = smtp.connections = smtp.logins = 0;
    },
    async stop() {
      smtp.dropConnections();
      await new Promise<void>((resolve) => server.close(resolve));
    },
  };
  return smtp;
}

export type TestSmtp = Awaited<ReturnType<typeof startSmtp>>;

function refusal(reply: string) {
  return Object.assign(new Error(reply.slice(4)), { responseCode: Number(reply.slice(0, 3)) });
}

function stepOf(stage: SmtpStage, { envelope }): SmtpStep {
  return { stage, from: envelope.mailFrom.address, to: envelope.rcptTo[0]?.address };
}

function mailOf(session, raw: Buffer): ReceivedMail {
  const head = raw.toString("utf8", 0, raw.indexOf("\r\n\r\n"));
  return {
    from: session.envelope.mailFrom.address,
    to: session.envelope.rcptTo.map(({ address }) => address),
    raw,
    messageId: /^Message-ID: (.*)/im.exec(head)?.[1],
    deliveryId: /^X-Dearly-Delivery: (.*)/im.exec(head)?.[1],
    secure: session.secure,
    user: session.user || undefined,
  };
}
