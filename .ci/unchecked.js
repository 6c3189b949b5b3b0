// The files from before JavaScript was checked. The list only ever shrinks.
import { readFileSync } from "node:fs";

export const UNCHECKED = readFileSync(new URL("unchecked-javascript.txt", import.meta.url), "utf8")
  .split("\n")
  .filter(Boolean);
