import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    // The checker itself runs under node and in a worker, so it may use only what both have.
    languageOptions: { globals: globals["shared-node-browser"] },
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
      "no-eval": "error",
    },
  },
  { files: ["check.mjs", "tests/**"], languageOptions: { globals: globals.node } },
  { files: ["page/**"], languageOptions: { globals: globals.browser } },
];
