import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import {
  inlineTemplate,
  listTemplateNames,
  readTemplateSource,
  withOverrides,
  writeTemplateSource,
} from "../../shared/message/source.js";
import { makeProject, writeFiles } from "../support/project.js";
import { EMAIL, inColumn, render, sourceOf } from "./helpers.js";

const SMS = 'sms:\n  body: "Café {{ snippets.end }}"\n';

describe("reading a template", () => {
  test("takes its folder, the shared folders and what they include, and nothing else", async () => {
    const dir = makeProject({
      "note/template.yaml": SMS,
      "note/email.mjml": '<mj-include path="../parts/top.mjml" />',
      "note/samples/a.json": "{}",
      "note/logo.png": "x",
      "note/.#email.mjml": "x",
      "parts/top.mjml": "top",
      "_snippets/end.txt": "end",
      "other/template.yaml": SMS,
    });
    expect(await listTemplateNames(dir)).toEqual(["note", "other"]);
    expect(Object.keys((await readTemplateSource(dir, "note")).files)).toEqual([
      "_snippets/end.txt",
      "note/email.mjml",
      "note/samples/a.json",
      "note/template.yaml",
      "parts/top.mjml",
    ]);
  });

  test.each([
    ["a byte-order mark and CRLF", Buffer.from(`\uFEFF${SMS.replaceAll("\n", "\r\n")}`)],
    ["UTF-16", iconv.encode(SMS, "utf-16le", { addBOM: true })],
    ["Windows-1252", iconv.encode(SMS, "windows-1252")],
  ])("gives the same source from %s", async (_, bytes) => {
    const { files } = await readTemplateSource(makeProject({ "note/template.yaml": bytes }), "note");
    expect(files).toEqual({ "note/template.yaml": SMS });
  });

  test("freezes it, so that later edits change nothing", async () => {
    const dir = makeProject({ "note/template.yaml": SMS, "_snippets/end.txt": "old" });
    const stored = JSON.stringify(await readTemplateSource(dir, "note"));
    writeFiles(dir, { "_snippets/end.txt": "new" });
    expect((await render(JSON.parse(stored))).body).toBe("Café old");
  });

  test("suggests the name that was meant", async () => {
    await expect(readTemplateSource(makeProject({ "note/template.yaml": SMS }), "ntoe")).rejects.toThrow(
      "Did you mean note?",
    );
  });

  test("refuses a link that leaves the templates folder", async () => {
    const dir = makeProject({ "templates/note/template.yaml": SMS, "private.txt": "x" });
    symlinkSync(join(dir, "private.txt"), join(dir, "templates/note/email.txt"));
    await expect(readTemplateSource(join(dir, "templates"), "note")).rejects.toThrow("is a link that leaves");
  });
});

describe("writing a template", () => {
  test("makes its folder match, and keeps the shared files of others", async () => {
    const dir = makeProject({ "note/template.yaml": "old", "note/email.txt": "old", "_snippets/kept.txt": "kept" });
    const source = sourceOf(SMS, { "_snippets/end.txt": "end" });
    await writeTemplateSource(dir, source);
    expect((await readTemplateSource(dir, "note")).files).toEqual({ ...source.files, "_snippets/kept.txt": "kept" });
  });

  test("refuses a path outside the folder", async () => {
    const dir = makeProject();
    const source = { name: "note", files: { "../escaped.txt": "x" } };
    await expect(writeTemplateSource(join(dir, "templates"), source)).rejects.toMatchObject({ code: "invalid_input" });
    expect(existsSync(join(dir, "escaped.txt"))).toBe(false);
  });
});

describe("fields in place of files", () => {
  test("make a whole template", async () => {
    const source = inlineTemplate("once", {
      email: { ...EMAIL, html: inColumn("<mj-text>{{ trigger.n }}</mj-text>") },
    });
    expect(await render(source, { trigger: { n: 5 } })).toMatchObject({ subject: "Hello", text: "5" });
  });

  test("replace a template's own, in every locale", async () => {
    const source = sourceOf(
      { email: { ...EMAIL, preheader: "Kept" }, locales: { fr: { email: { subject: "Salut" } } } },
      { "email.html": "Old", "email.fr.html": "Vieux", "email.txt": "Old" },
    );
    const changed = withOverrides(source, { email: { subject: "New", html: "<p>New</p>" } });
    expect(await render(changed, { customer: { locale: "fr" } })).toMatchObject({
      subject: "New",
      preheader: "Kept",
      text: "New",
    });
  });
});
