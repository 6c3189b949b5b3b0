// Runs TypeScript's checker on the JSDoc types of the pages' JavaScript. `tsc` alone would also report the unchecked
// files that the others import.
import { resolve } from "node:path";
import ts from "typescript";
import { UNCHECKED } from "./unchecked.js";

const unchecked = new Set(UNCHECKED.map((path) => resolve(path)));
const files = ts.sys.readDirectory(resolve("api"), [".js"]).filter((path) => !unchecked.has(resolve(path)));
const program = ts.createProgram(files, {
  allowJs: true,
  checkJs: true,
  noEmit: true,
  strict: true,
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.ES2022,
  types: [],
});
const problems = files.flatMap((path) => ts.getPreEmitDiagnostics(program, program.getSourceFile(path)));
const host = { getCanonicalFileName: String, getCurrentDirectory: process.cwd, getNewLine: () => "\n" };
process.stdout.write(ts.formatDiagnostics(problems, host));
console.log(`${problems.length} type errors in ${files.length} JavaScript files`);
process.exitCode = problems.length ? 1 : 0;
