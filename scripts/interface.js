// The public interface as text, so that a change to it shows in a snapshot.
import { relative } from "node:path";
import ts from "typescript";

/** Public types mention these, but users only pass them along, so what is inside them is free to change. */
const OPAQUE = ["SyntaxTag", "Markup"];

/** Each command with its arguments and flags. Help texts are free to change, and are left out. */
export function describeCommand(command, parents = []) {
  const path = [...parents, command.name()];
  const argumentText = (argument) => {
    const name = argument.name() + (argument.variadic ? "..." : "");
    return argument.required ? `<${name}>` : `[${name}]`;
  };
  const optionText = ({ flags, argChoices, defaultValue }) =>
    [`  ${flags}`, argChoices?.join("|"), defaultValue && `default ${defaultValue}`].filter(Boolean).join("  ");
  const lines = [
    [...path, ...command.registeredArguments.map(argumentText)].join(" "),
    ...command.options.map(optionText).sort(),
  ];
  return [`${lines.join("\n")}\n`, ...command.commands.map((child) => describeCommand(child, path))].join("");
}

/** One line for each operation and schema of an OpenAPI document, without the prose, which is free to change. */
export function describeHttp({ paths, components }) {
  const withoutProse = (key, value) => {
    const isProse = (key === "description" || key === "summary") && typeof value === "string";
    return isProse || (key === "tags" && Array.isArray(value)) ? undefined : value;
  };
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => [`${path} ${method.toUpperCase()}`, operation]),
  );
  const lines = [...operations, ...Object.entries(components.schemas)].map(
    ([name, value]) => `${name} ${JSON.stringify(value, withoutProse)}\n`,
  );
  return lines.sort().join("");
}

/** What each entry point exports, and then every declaration of ours that those reach, wherever it lives. */
export function describeTypes(entries) {
  const program = ts.createProgram(Object.values(entries), { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const reached = new Set();

  function reach(symbol) {
    const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    if (OPAQUE.includes(target.name)) return;
    for (const declaration of target.declarations ?? []) {
      const node = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
      const isOurs = relative(".", node.getSourceFile().fileName).startsWith("dist");
      if (!isOurs || node.parent !== node.getSourceFile() || reached.has(node)) continue;
      reached.add(node);
      visit(node);
    }
  }
  function visit(node) {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) reach(symbol);
    ts.forEachChild(node, visit);
  }

  const lists = Object.entries(entries).map(([name, file]) => {
    const source = program.getSourceFile(file);
    if (!source) throw new Error(`${file} is not built. Run: npm run build`);
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(source));
    exported.forEach(reach);
    return [`${name} exports`, ...exported.map((symbol) => `  ${symbol.name}`).sort()].join("\n");
  });
  const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  const declarations = [...reached].map((node) => print(node).replace(/^(export |declare )+/, ""));
  return `${[...lists, ...declarations.sort()].join("\n\n")}\n`;
}
