// The API's own types. Nothing but types may be imported from outside the studio.
export type { Session, SignInRequest } from "../../api/schemas/access.js";
export type { Alert } from "../../api/schemas/alerts.js";
export type { CampaignCause, CampaignRetryRequest } from "../../api/schemas/campaign-retries.js";
export type { AudienceFields, Filter, Match, ReadOptions, Upload } from "../../api/schemas/audiences.js";
export type { Campaign, Journey } from "../../api/schemas/campaigns.js";
export type { List, Page, Problem, ProblemDocument, RejectedRows } from "../../api/schemas/common.js";
export type { Delivery, DeliveryMessage, DeliveryDetail, OutboxItem } from "../../api/schemas/deliveries.js";
export type { Brand, FieldCoverage, Image } from "../../api/schemas/design.js";
export type { GalleryExample, Variation } from "../../api/schemas/gallery.js";
export type { DroppedCalls } from "../../api/schemas/dropped-calls.js";
export type { Messages, Preview } from "../../api/schemas/messages.js";
export type { ImportResult, Person, PersonDetail, PersonEvent } from "../../api/schemas/people.js";
export type { Report, SendResults } from "../../api/schemas/reports.js";
export type {
  Explanation,
  FilterNames,
  FilterValues,
  Segment,
  SegmentDetail,
  Why,
} from "../../api/schemas/segments.js";
export type { Cause, Preflight, RetryRequest, Send, SendRequest, SendTimeline } from "../../api/schemas/sends.js";
export type { Project, ProviderHealth, Queue, Verification } from "../../api/schemas/status.js";
export type { AuditEntry, Invitation, Role, Teammate } from "../../api/schemas/teammates.js";
export type {
  Check,
  Completions,
  PreviewRequest,
  Template,
  TemplateSummary,
  TestSendRequest,
  Version,
  VersionDetail,
} from "../../api/schemas/templates.js";
export type { Attributes, Channel, DeliveryStatus, MessageKind } from "../../../shared/core/vocabulary.js";
