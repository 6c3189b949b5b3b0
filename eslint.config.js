import js from "@eslint/js";
import globals from "globals";
import { UNCHECKED } from "./.ci/unchecked.js";

export default [
  { ignores: [".venv/", ".linked/", "build/", ...UNCHECKED] },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" } },
  { files: ["api/**", "tests/**"], languageOptions: { globals: globals.browser } },
  { files: [".ci/**"], languageOptions: { globals: globals.node } },
];
