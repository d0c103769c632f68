import { readFile, stat } from "node:fs/promises";
import type { Command } from "commander";
import { limitBytes } from "../../../shared/audience/collections/limits.js";
import { unreadableFile } from "../../../shared/core/text.js";
import type { Attributes } from "../../../shared/core/vocabulary.js";
import {
  deleteCollection,
  getCollection,
  listCollectionRows,
  listCollections,
  putCollectionFile,
} from "../../../shared/pipeline/render/collections/manage.js";
import { presentCollection } from "../../api/index.js";
import { type ListFlags, printList } from "../listing.js";
import { examples, type JsonFlag, jsonOption, toCount } from "../options.js";
import { withDearly } from "../session.js";
import { counted, moment, number } from "../terminal/format.js";
import { printJson, stderr, stdout } from "../terminal/screen.js";
import { dim, MARKS } from "../terminal/text.js";
import { warningLines } from "../views/problems.js";

const WIDEST_CELL = 40;

export function define(command: Command): void {
  command.addHelpText("after", examples("collections", "collections put products export.xlsx"));
  command
    .command("list", { isDefault: true })
    .description("List the collections, from the project's folder and the database")
    .addOption(jsonOption())
    .addHelpText("after", examples("collections list"))
    .action(list);
  command
    .command("show")
    .description("Show a collection's rows as templates read them")
    .argument("<name>", "The collection")
    .option("--search <text>", "Only rows that have this text in some cell")
    .option("--limit <count>", "Only this many. Default: 50, or all with --json", toCount)
    .addOption(jsonOption())
    .addHelpText("after", examples("collections show products --search B-17"))
    .action(show);
  command
    .command("put")
    .description("Store a file as a collection, in place of all its rows")
    .argument("<name>", "The collection")
    .argument("<file>", "CSV, TSV, xlsx, JSON, JSON Lines or YAML")
    .option("--key <column>", "The column that names a row. Default: id, sku or the first")
    .addOption(jsonOption())
    .addHelpText("after", examples("collections put products export.xlsx --key sku"))
    .action(put);
  command
    .command("delete")
    .description("Delete a stored collection")
    .argument("<name>", "The collection")
    .addHelpText("after", examples("collections delete products"))
    .action(remove);
}

function list(flags: JsonFlag): Promise<void> {
  return withDearly(async (dearly) => {
    const items = await listCollections(dearly);
    await printList(flags, {
      fetch: async () => ({ items, nextCursor: null }),
      heading: ["Name", "Rows", "Key", "File", "Stored"],
      row: ({ name, rowCount, key, file, updatedAt }) => [
        name,
        number(rowCount),
        key,
        file,
        updatedAt && dim(moment(updatedAt)),
      ],
      json: presentCollection,
      whenEmpty: "There are no collections. Add a file such as collections/products.csv.",
    });
    stderr.lines(warningLines(items.flatMap(({ error }) => error ?? [])));
  });
}

function show(name: string, flags: ListFlags & { search?: string }): Promise<void> {
  return withDearly(async (dearly) => {
    const { columns, error } = await getCollection(dearly, name);
    if (error) stderr.line(MARKS.warning, " ", error);
    await printList<Attributes>(flags, {
      fetch: (page) => listCollectionRows(dearly, name, { ...page, search: flags.search }),
      heading: columns,
      row: (row) => columns.map((column) => cellText(row[column])),
      json: (row) => row,
      whenEmpty: "There are no such rows.",
    });
  });
}

function cellText(value: unknown): string {
  const text = typeof value === "string" ? value.replace(/\s+/g, " ") : value == null ? "" : JSON.stringify(value);
  return text.length > WIDEST_CELL ? `${text.slice(0, WIDEST_CELL - 1)}…` : text;
}

async function put(name: string, filename: string, { key, json }: JsonFlag & { key?: string }): Promise<void> {
  const refuse = (error: unknown): never => {
    throw unreadableFile(filename, error);
  };
  limitBytes(filename, (await stat(filename).catch(refuse)).size);
  const bytes = await readFile(filename).catch(refuse);
  const stored = await withDearly((dearly) => putCollectionFile(dearly, name, { filename, bytes }, { key }));
  if (json) return void (await printJson(presentCollection(stored)));
  stderr.lines(warningLines(stored.warnings));
  stdout.line(MARKS.ok, ` Stored ${counted(stored.rowCount, "row")} as collections.${name}`);
}

async function remove(name: string): Promise<void> {
  await withDearly((dearly) => deleteCollection(dearly, name));
  stdout.line(MARKS.ok, ` Deleted ${name}`);
}
