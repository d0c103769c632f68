// What `import ... from "dearly"` gives. Every name here is kept in later releases.

export { openAudienceFile, type AudienceFile, type AudienceFileOptions } from "./audience/file.js";
export { parseFilter, type Filter } from "./audience/filter.js";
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
export type { Change } from "./message/changes.js";
export { inlineTemplate } from "./message/inline.js";
export type { Preview } from "./message/preview.js";
export type { Rendered, TemplateSource } from "./message/types.js";
export { getDelivery, listDeliveries, showDelivery, type DeliveryQuery } from "./pipeline/sends/deliveries.js";
export {
  campaignCauses,
  retryCampaign,
  type CampaignCause,
  type CampaignRetry,
  type CampaignRetryOptions,
} from "./pipeline/campaigns/retry.js";
export {
  checkAlerts,
  listAlerts,
  startAlerts,
  type Alert,
  type AlertKind,
  type AlertQuery,
} from "./pipeline/results/alerts/alerts.js";
export { addImage, deleteImage, listImages, type Image } from "./pipeline/render/images.js";
export { openDearly, type Dearly, type OpenOptions } from "./pipeline/runtime/open.js";
export { contractTypes } from "./pipeline/rehearsal/contract-types.js";
export { diff, type DiffReport, type DiffRequest } from "./pipeline/rehearsal/diff.js";
export type { DiffGroup } from "./pipeline/rehearsal/diff-tally.js";
export type { Branch, Gallery, GalleryExample, Oddity, Variation } from "./pipeline/rehearsal/gallery.js";
export { preflight, type PreflightFailure, type PreflightOptions } from "./pipeline/rehearsal/preflight.js";
export { preview, type PreviewRequest } from "./pipeline/rehearsal/preview.js";
export { getReport, type ReportOptions, type ReportScope } from "./pipeline/results/reports/report.js";
export type { ArmReport, Report, TestReport } from "./pipeline/results/reports/types.js";
export { simulate, type SimulationOptions } from "./pipeline/rehearsal/simulation/simulate.js";
export type {
  SimulatedEvent,
  SimulatedMessage,
  SimulationReport,
  SimulationRequest,
} from "./pipeline/rehearsal/simulation/types.js";
export { retrySend, type RetryOptions } from "./pipeline/sends/retry.js";
export { send, type SendOptions, type SendResult } from "./pipeline/sends/send.js";
export { cancelSend, getSend, listSends, pauseSend, resumeSend, sendCauses } from "./pipeline/sends/sends.js";
export { updateSend, type SendChanges } from "./pipeline/sends/update.js";
export {
  deleteDraft,
  duplicateSend,
  getDraft,
  listDrafts,
  saveDraft,
  type DraftContent,
  type SavedDraft,
} from "./pipeline/sends/saved-drafts.js";
export { publishTemplate } from "./pipeline/render/templates.js";
export type { CauseGroup, Delivery, DeliveryDetail, Send, SendRequest } from "./pipeline/sends/types.js";
export type { PreflightReport } from "./pipeline/rehearsal/preflight-tally.js";
export type { Page } from "./pipeline/runtime/paging.js";
export type { AudienceRef } from "./pipeline/people/audience.js";
export { explainCampaign, explainSend } from "./pipeline/campaigns/why.js";
export { explainFilter, type Explanation, type TestResult } from "./pipeline/people/segments/explain.js";
export { getSegment, listSegments, type SegmentReport } from "./pipeline/people/segments/manage.js";
export type { TemplateRef } from "./pipeline/render/templates.js";
export { waitForSend, type WaitOptions } from "./pipeline/sends/wait.js";
export { startWorker, type Worker, type WorkerOptions } from "./pipeline/worker/start.js";
export {
  deleteCollection,
  getCollection,
  listCollectionRows,
  listCollections,
  putCollection,
  putCollectionFile,
  type CollectionSummary,
  type PutCollectionOptions,
} from "./pipeline/render/collections/manage.js";
export { deleteCollectionRow, getCollectionRow, putCollectionRow } from "./pipeline/render/collections/rows.js";
