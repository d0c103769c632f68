import { expect, test } from "vitest";
import { languageFor } from "../../services/api/public/language.js";
import { TRANSLATIONS } from "../../services/api/public/translations.js";
import { ENGLISH, placeholdersIn } from "../../shared/config/pages.js";
import { defineProject } from "../../shared/index.js";
import { useShop } from "./harness.js";

const pages = {
  name: "Tea & <Co>",
  logo: "https://cdn.example.com/logo.png",
  words: { fr: { topics: { offers: "Soldes" } }, pt_PT: { save: "Guardar" }, he: { unsubscribe: "<b>הסרה</b>" } },
};
const { api, smtp, deliver, fates } = await useShop({ pages, topics: { offers: { name: "Offers" } } });
const OFFER = { topic: "offers", email: { from: "shop@example.com", subject: "Sale", text: "{% unsubscribe_url %}" } };

async function linkFor(email: string) {
  await deliver(OFFER, email);
  return (await smtp.parse(smtp.receivedBy(email).at(-1))).text.trim();
}
const read = async (link, language, method = "GET") =>
  (await fetch(link, { method, headers: { "accept-language": language } })).text();

test("a French reader unsubscribes in French, under the sender's name and logo", async () => {
  await api.post("/v1/people", { email: "theo@example.com", attributes: { locale: "fr_CA" } });
  const link = await linkFor("theo@example.com");
  const page = await read(link, "en-US");
  expect(page).toContain('<html lang="fr"');
  expect(page).toContain("Ne plus recevoir les e-mails «\u00a0Soldes\u00a0» sur <strong>t•••@example.com</strong>");
  expect(page).toMatch(/<img src="https:\/\/cdn.example.com\/logo.png" alt="" \/>\s*Tea &amp; &lt;Co&gt;/);
  expect((await fetch(link)).headers.get("content-security-policy")).toContain("img-src https://cdn.example.com;");
  expect(await read(link, "en-US", "POST")).toContain("Votre désabonnement est confirmé");
  expect(await fates(OFFER, "theo@example.com")).toEqual(["unsubscribed"]);
});

test("someone with no language of their own gets their browser's, and a project's words stay text", async () => {
  const link = await linkFor("kai@example.com");
  const preferences = await read(link.replace("/u/", "/preferences/"), "pt-PT");
  for (const words of ["Guardar", "Escolha o que quer receber"]) expect(preferences).toContain(words);
  expect(await read(link, "he")).toMatch(/dir="rtl"[^]*<h1>&lt;b&gt;הסרה/);
  expect(await read(`${link}x`, "ja")).toContain("このリンクは無効です");
});

test("a tracked link that was cut short apologizes as the other pages do", async () => {
  const link = (await linkFor("lea@example.com")).replace(/\/u\/.*/, "/c/abc");
  expect((await fetch(link)).status).toBe(404);
  expect(await read(link, "ja")).toMatch(
    /<html lang="ja"[^]*logo\.png[^]*Tea &amp; &lt;Co&gt;[^]*このリンクは無効です/,
  );
});

test.each([
  ["sv, de;q=0.5, nl;q=0.8", undefined, "nl"],
  ["fr;q=0, *", undefined, "it"],
  [",;q=x,constructor,__proto__", "Klingon!", "it"],
  ["es-419", "zh-TW", "es"],
])("%s, with the profile's %s, is %s", (header, own, tag) => {
  expect(languageFor(defineProject({ locale: "it" }), header, own).tag).toBe(tag);
});

test("every translation has the placeholders of the English, and a project's may have no others", () => {
  const shapeOf = (words) => Object.entries<string>(words).map(([key, text]) => [key, placeholdersIn(text).sort()]);
  for (const words of Object.values(TRANSLATIONS)) expect(shapeOf(words)).toEqual(shapeOf(ENGLISH));
  expect(() => defineProject({ pages: { words: { fr: { ask: "Arrêter {quoi} ?" } } } })).toThrow();
});
