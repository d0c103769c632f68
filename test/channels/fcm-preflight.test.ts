import { expect, test } from "vitest";
import { preflight } from "../../shared/index.js";
import { shared, useShop } from "../consent/harness.js";
import { startApns } from "./servers/apns.js";
import { startFcm } from "./servers/fcm.js";

const [fcm, apns] = await Promise.all([startFcm(), startApns()].map(shared));
const { api, requestOf } = await useShop({ providers: { android: fcm.settings, apple: apns.settings } });

test("preflight fails a data key that FCM reserves, for those whose device is on FCM", async () => {
  for (const platform of ["android", "ios"]) {
    await api.post("/v1/people", { id: platform });
    await api.post(`/v1/people/${platform}/devices`, { platform, token: `${platform.length}a`.repeat(32) });
  }
  const check = (key: string) =>
    preflight(
      api.dearly,
      requestOf({ push: { title: "Hi", data: { [key]: "x" } } }, [{ id: "android" }, { id: "ios" }]),
    );
  for (const key of ["from", "message_type", "google.c.a", "gcm.notification.title"]) {
    expect(await check(key)).toMatchObject({
      counts: { ready: 1, failed: 1 },
      groups: [{ problem: { message: expect.stringContaining(`reserves the data key "${key}"`) } }],
    });
  }
  for (const key of ["from_city", "google_id"]) expect((await check(key)).counts.ready).toBe(2);
});
