import { randomUUID, sign } from "node:crypto";
import { generate } from "selfsigned";
import { startService } from "./service.js";

export const TOPIC = "arn:aws:sns:eu-west-1:123456789012:mail";

/** Serves a signing certificate, takes confirmations, and signs messages as SNS does. */
export async function startSns() {
  const { private: key, cert } = await generate([{ name: "commonName", value: "sns.example" }], {
    algorithm: "sha256",
  });
  const service = await startService(({ url }, accept) => accept({ to: url }, { status: 200, body: cert }));

  function signed(fields, version = "1") {
    const message = { MessageId: randomUUID(), Timestamp: new Date().toISOString(), TopicArn: TOPIC, ...fields };
    const text = Object.keys(message)
      .sort()
      .map((name) => `${name}\n${message[name]}\n`)
      .join("");
    const Signature = sign(version === "1" ? "sha1" : "sha256", Buffer.from(text), key).toString("base64");
    return { ...message, Signature, SignatureVersion: version, SigningCertURL: `${service.url}/Simple-1.pem` };
  }

  return Object.assign(service, {
    signed,
    notification: (event, fields = {}, version = "1") =>
      signed({ Type: "Notification", Message: JSON.stringify(event), ...fields }, version),
  });
}
