// Checks one certificate away from the page, which can end this worker at any moment.

import { jsonLine, judge } from "../output/report.mjs";
import { inequalityLines, theoremLines } from "../output/text.mjs";
import { visible } from "../output/visible.mjs";

/**
 * @typedef {{name: string, sha256: string | null, bytes: Uint8Array, limits: import("../reading/limits.mjs").Limits}} Request
 */
/** @typedef {{step: string, done: number, total: number}} Step */
/** @typedef {{verdict: string, lines: string[], inequalities: string[], json: string}} Result */

/** @param {Step | Result} message */
const tell = (message) => self.postMessage(message);

self.onmessage = (/** @type {MessageEvent<Request>} */ { data: { name, sha256, bytes, limits } }) => {
  const outcome = judge(bytes, limits, (step, done, total) => tell({ step, done, total }));
  tell({
    verdict: outcome.verdict,
    lines: outcome.verdict === "proved" ? theoremLines(outcome.theorem) : [visible(outcome.reason)],
    inequalities: outcome.verdict === "proved" ? inequalityLines(outcome.theorem) : [],
    json: jsonLine(name, sha256, outcome),
  });
};
