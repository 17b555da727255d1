// The page: takes files, and has them checked one at a time, each in a worker of its own.

import { visible } from "../output/visible.mjs";
import { limitsFrom, withinLimit } from "../reading/limits.mjs";
import { Refusal } from "../refusal.mjs";
import { Card, find } from "./card.mjs";

/** @typedef {import("./worker.mjs").Result} Result */
/** @typedef {import("../reading/limits.mjs").Limits} Limits */

const workerSource = find(document, "#worker", HTMLScriptElement).text;
const workerAddress = URL.createObjectURL(new Blob([workerSource], { type: "text/javascript" }));
const chooser = find(document, "#files", HTMLInputElement);
const limitsField = find(document, "#limits", HTMLInputElement);
let queue = Promise.resolve();

/** @param {string} verdict @param {string} reason @returns {Result} */
const noTheorem = (verdict, reason) => ({ verdict, lines: [visible(reason)], inequalities: [], json: "" });

/** @param {unknown} error */
const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** Null where the browser withholds its digest, which is on plain http. @param {ArrayBuffer} buffer */
async function sha256Of(buffer) {
  if (!crypto.subtle) return null;
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", buffer));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * @param {File} file @param {Limits} limits @param {Card} card @param {AbortSignal} cancelled
 * @returns {Promise<Result | null>} null if it is cancelled
 */
async function check(file, limits, card, cancelled) {
  withinLimit(limits, "file_bytes", file.size, "the file's size");
  const buffer = await file.arrayBuffer();
  const sha256 = await sha256Of(buffer);
  card.showHash(sha256);
  if (cancelled.aborted) return null;
  const worker = new Worker(workerAddress);
  try {
    return await new Promise((resolve) => {
      cancelled.onabort = () => resolve(null);
      worker.onerror = (event) =>
        resolve(noTheorem("not proved", `the checker stopped: ${event.message ?? "its worker did not start"}`));
      worker.onmessage = ({ data }) => ("verdict" in data ? resolve(data) : card.showStep(data));
      worker.postMessage({ name: file.name, sha256, bytes: new Uint8Array(buffer), limits }, [buffer]);
    });
  } finally {
    worker.onmessage = null;
    worker.terminate();
  }
}

/** @param {File} file @param {Limits} limits */
function enqueue(file, limits) {
  const cancellation = new AbortController();
  const card = new Card(file.name, () => {
    cancellation.abort();
    card.showResult(noTheorem("cancelled", "The check was cancelled, so nothing is proved or refuted."));
  });
  queue = queue.then(async () => {
    if (cancellation.signal.aborted) return;
    const result = await check(file, limits, card, cancellation.signal).catch((error) =>
      noTheorem("malformed", error instanceof Refusal ? error.message : `the file cannot be read: ${messageOf(error)}`),
    );
    if (result && !cancellation.signal.aborted) card.showResult(result);
  });
}

/** @param {FileList | null | undefined} files */
function receive(files) {
  const complaint = find(document, "#complaint", HTMLElement);
  try {
    const limits = limitsFrom(limitsField.value.split(/[\s,]+/).filter((word) => word !== "" && word !== "--limit"));
    complaint.textContent = "";
    for (const file of files ?? []) enqueue(file, limits);
  } catch (error) {
    complaint.textContent = `Nothing was checked: ${messageOf(error)}.`;
  }
}

chooser.onchange = () => {
  receive(chooser.files);
  chooser.value = ""; // so that the same file can be chosen again
};
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  receive(event.dataTransfer?.files);
};
