import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/third_party/**"] },
  js.configs.recommended,
  {
    files: ["internal/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-var": "error",
      "prefer-const": "error",
      // Pages show text that users wrote, so nothing may parse a string as markup.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML", "srcdoc"].map((property) => ({
          property,
          message: "Build elements and set textContent instead.",
        })),
        { object: "document", property: "write" },
      ],
    },
  },
];
