import { join } from "node:path";
import { API, ModuleKind, ScriptTarget, SymbolFlags } from "typescript/sync";
import { checkout } from "../../support/files.js";
import { NAMED, OUTPUT, TypeComparison } from "./type-comparison.js";

const COMPILER_OPTIONS = {
  strict: true,
  module: ModuleKind.NodeNext,
  target: ScriptTarget.ESNext,
  types: ["node"],
  typeRoots: [join(checkout, "node_modules/@types")],
};

function exportedSymbols(checker, file) {
  const symbols = checker.getExportsOfModule(checker.getSymbolOfSourceFile(file));
  const resolve = (symbol) => (symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  return new Map(symbols.map((symbol) => [symbol.name, resolve(symbol)]));
}

function* breakingEntryPointChanges(checker, { name: entryPoint, released, current }) {
  const comparison = new TypeComparison(checker);
  const currentSymbols = exportedSymbols(checker, current);
  for (const [name, symbol] of exportedSymbols(checker, released)) {
    const path = `${entryPoint}: ${name}`;
    const pair = [symbol, currentSymbols.get(name)];
    if (!pair[1]) {
      yield `${path} is gone`;
    } else if (symbol.flags & SymbolFlags.Value) {
      yield* comparison.breakingChanges(...checker.getTypeOfSymbol(pair), OUTPUT, path);
    } else {
      yield* comparison.breakingChanges(...pair.map((each) => checker.getDeclaredTypeOfSymbol(each)), NAMED, path);
    }
  }
}

/** The breaking changes in some entry points, each given as a `name` and its `released` and `current` declaration files. */
export function breakingTypeChanges(entryPoints) {
  const api = new API({ cwd: checkout });
  try {
    const files = entryPoints.flatMap(({ released, current }) => [released, current]);
    const { checker } = api.createProgram(files, COMPILER_OPTIONS).getProject();
    return entryPoints.flatMap((entryPoint) => [...breakingEntryPointChanges(checker, entryPoint)]);
  } finally {
    api.close();
  }
}
