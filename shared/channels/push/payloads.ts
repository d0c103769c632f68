import type { LiveActivity, PushMessage } from "../../core/messages.js";

// What each service is sent. Keys whose value is undefined are left out of the JSON.

export function isVisible({ title, subtitle, body }: PushMessage): boolean {
  return Boolean(title || subtitle || body);
}

export function apnsPayload(message: PushMessage): object {
  const { title, subtitle, body, image, url, badge, sound, liveActivity } = message;
  const alert = isVisible(message) ? { title, subtitle, body } : undefined;
  if (liveActivity) return { aps: { ...liveActivityFields(liveActivity), alert: alert && { ...alert, sound } } };
  // An app's notification service extension fetches the image, and runs only for mutable content.
  const shown = { alert, badge, sound, "mutable-content": image ? 1 : undefined };
  return {
    ...message.data,
    ...(url && { url }),
    ...(image && { image }),
    aps: apnsPushType(message) === "background" ? { "content-available": 1 } : shown,
  };
}

export function apnsPushType(message: PushMessage): "liveactivity" | "alert" | "background" {
  if (message.liveActivity) return "liveactivity";
  return isVisible(message) || message.badge !== undefined || message.sound ? "alert" : "background";
}

function liveActivityFields(activity: LiveActivity): object {
  return {
    timestamp: Math.floor(Date.now() / 1000),
    event: activity.event,
    "content-state": activity.contentState,
    "stale-date": activity.staleDate,
    "dismissal-date": activity.dismissalDate,
    ...(activity.event === "start" && {
      "attributes-type": activity.attributesType,
      attributes: activity.attributes ?? {},
      // Asks the system for a token with which to update the new activity.
      "input-push-token": 1,
    }),
  };
}

/** The first key of a push's data that FCM keeps for itself, and refuses a message for. */
export function keyReservedByFcm({ data = {} }: PushMessage): string | undefined {
  return Object.keys(data).find((key) => /^(from$|message_type$|google\.|gcm\.notification\.)/.test(key));
}

/** The parts of an FCM message that count toward its size limit. */
export function fcmContent(message: PushMessage): { notification?: object; data: Record<string, string> } {
  const { title, body, image, url } = message;
  const entries = Object.entries({ ...message.data, ...(url && { url }) });
  return {
    notification: isVisible(message) ? { title, body, image } : undefined,
    // FCM takes only text as a value.
    data: Object.fromEntries(
      entries.map(([key, value]) => [key, typeof value === "string" ? value : JSON.stringify(value)]),
    ),
  };
}

/** What a service worker reads with `event.data.json()`. */
export function webPushPayload({ title, body, image, url, badge, data }: PushMessage): object {
  return { title, body, image, url, badge, data };
}
