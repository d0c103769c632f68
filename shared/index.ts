// What `import ... from "dearly"` gives. Every name here is kept in later releases.

export { openAudienceFile, type AudienceFile, type AudienceFileOptions } from "./audience/file.js";
export type { Filter } from "./audience/filter.js";
export { audienceOf, type ListedPerson, type ListOptions } from "./audience/list.js";
export type { Audience, AudienceEntry, Recipient, RejectedRow } from "./audience/types.js";
export type { Envelope, PluginResult, PluginSender, ProviderPlugin } from "./channels/provider.js";
export { defineProject, loadProject, type LoadProjectOptions, type ProjectDefinition } from "./config/project.js";
export type { ContextRoot, Plugin, Project } from "./config/types.js";
export { DearlyError, type ErrorCode } from "./core/errors.js";
export type {
  Attachment,
  EmailMessage,
  InAppMessage,
  Message,
  PushMessage,
  SmsMessage,
  WebhookMessage,
} from "./core/messages.js";
export type { Problem } from "./core/problems.js";
export type { Attributes, Channel, DeliveryStatus, Reason, StatusCounts } from "./core/vocabulary.js";
export { inlineTemplate } from "./message/inline.js";
export type { Preview } from "./message/preview.js";
export type { Rendered, TemplateSource } from "./message/types.js";
export { getDelivery, listDeliveries, showDelivery, type DeliveryQuery } from "./pipeline/deliveries.js";
export { openDearly, type Dearly, type OpenOptions } from "./pipeline/open.js";
export { preflight, type PreflightFailure, type PreflightOptions } from "./pipeline/preflight.js";
export { preview, type PreviewRequest } from "./pipeline/preview.js";
export { retrySend, type RetryOptions } from "./pipeline/retry.js";
export { send, type SendOptions, type SendResult } from "./pipeline/send.js";
export { cancelSend, getSend, listSends, pauseSend, resumeSend, sendCauses } from "./pipeline/sends.js";
export { publishTemplate } from "./pipeline/templates.js";
export type {
  AudienceRef,
  CauseGroup,
  Delivery,
  DeliveryDetail,
  Page,
  PreflightReport,
  Send,
  SendRequest,
  TemplateRef,
} from "./pipeline/types.js";
export { waitForSend, type WaitOptions } from "./pipeline/wait.js";
export { startWorker, type Worker, type WorkerOptions } from "./pipeline/worker/start.js";
