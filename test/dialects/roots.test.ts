import { describe, expect, test } from "vitest";
import { contextPaths, withDialectRoots } from "../../shared/liquid/dialects/roots.js";

const context = Object.freeze({
  customer: Object.freeze({ id: "p7", first_name: "Ines", phone: "+15555550101", locale: "pt", tags: ["vip"] }),
  trigger: Object.freeze({ total: 12, first_name: "Other" }),
  message: Object.freeze({ id: "m1" }),
});

describe("withDialectRoots", () => {
  test.each(["dearly", "shopify", "customerio"])("%s uses the context as it is", (dialect) => {
    expect(withDialectRoots(dialect, context)).toBe(context);
  });

  test("onesignal has bare tags, user, subscription and custom data", () => {
    expect(withDialectRoots("onesignal", context)).toMatchObject({
      first_name: "Ines",
      user: { external_id: "p7", language: "pt", tags: { first_name: "Ines" } },
      subscription: { phone_number: "+15555550101" },
      message: { id: "m1", custom_data: { total: 12 } },
    });
  });

  test("a onesignal tag cannot hide a root", () => {
    const roots = withDialectRoots("onesignal", { ...context, customer: { message: "hi" } });
    expect(roots.message).toEqual({ id: "m1", custom_data: context.trigger });
  });

  test("knock's trigger data is at the top, and wins over the roots", () => {
    expect(withDialectRoots("knock", context)).toMatchObject({ total: 12, user: { first_name: "Ines" } });
    const trigger = { customer: { name: "Buyer" }, user: { name: "Actor" } };
    expect(withDialectRoots("knock", { ...context, trigger })).toMatchObject(trigger);
  });

  test("ortto spells attributes with hyphens", () => {
    expect(withDialectRoots("ortto", context).people).toMatchObject({
      "first-name": "Ines",
      "phone-number": "+15555550101",
      tag: ["vip"],
      custom: { "first-name": "Ines" },
    });
  });

  test("cast prefixes attributes, unless one has that name already", () => {
    expect(withDialectRoots("cast", context)).toMatchObject({ contact_first_name: "Ines", total: 12 });
    const customer = { contact_city: "Porto", city: "Faro" };
    expect(withDialectRoots("cast", { customer }).contact_city).toBe("Porto");
  });

  test("a key named __proto__ stays data", () => {
    const roots = withDialectRoots("knock", { trigger: JSON.parse('{"__proto__": {"admin": true}}') });
    expect(roots.admin).toBeUndefined();
  });
});

test.each([
  ["dearly", "user.name", ["user.name"]],
  ["onesignal", "level", ["customer.level"]],
  ["onesignal", "user.tags.level", ["customer.level"]],
  ["onesignal", "message.custom_data.items[0]", ["trigger.items[0]"]],
  ["onesignal", "message.id", ["message.id"]],
  ["knock", "total", ["trigger.total", "event.total"]],
  ["knock", "user.name", ["customer.name", "event.user.name", "trigger.user.name"]],
  ["ortto", "people.first-name", ["customer.first_name", "customer.first-name"]],
  ["ortto", "people.custom.size", ["customer.size", "customer.custom.size"]],
  [
    "cast",
    "contact_city",
    ["customer.city", "customer.contact_city", "trigger.contact_city", "event.contact_city", "snippets.contact_city"],
  ],
])("in %s, %s reads %j", (dialect, path, expected) => {
  expect(contextPaths(dialect, path)).toEqual(expected);
});
