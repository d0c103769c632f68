import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";

/** On loopback: a mail server that refuses as `refusals` says, and a status webhook that takes nothing. */
export async function startReceivers(refusals) {
  const mail = [];
  const smtp = new SMTPServer({
    authOptional: true,
    disabledCommands: ["STARTTLS"],
    onRcptTo({ address }, _session, done) {
      const responseCode = refusals[address]?.shift();
      done(responseCode && Object.assign(new Error(`Not now, ${address}`), { responseCode }));
    },
    async onData(stream, { envelope }, done) {
      mail.push({ to: envelope.rcptTo[0].address, text: (await simpleParser(stream)).text });
      done();
    },
  });
  const webhooks = {};
  const http = createServer(async (request, response) => {
    webhooks[request.headers["webhook-id"]] = JSON.parse(await text(request));
    response.writeHead(503).end();
  });
  await Promise.all([smtp, http].map((server) => once(server.listen(0, "127.0.0.1"), "listening")));
  return {
    mail,
    webhooks,
    env: {
      SMTP_URL: `smtp://127.0.0.1:${smtp.server.address().port}`,
      STATUS_URL: `http://127.0.0.1:${http.address().port}`,
    },
    stop: () => [smtp, http].forEach((server) => server.close()),
  };
}
