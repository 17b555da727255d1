// What the page shows of one file. Everything from a file goes in through textContent, so it is never read as HTML.

import { visible } from "../output/visible.mjs";

/** @template {Element} T @param {ParentNode} parent @param {string} selector @param {new () => T} type */
export function find(parent, selector, type) {
  const element = parent.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

/**
 * One element for each line, so that a long line wraps under its own indent.
 * @param {HTMLElement} box @param {string[]} lines
 */
function fill(box, lines) {
  for (const text of lines) {
    const line = box.appendChild(document.createElement("div"));
    line.textContent = text.trimStart();
    line.style.marginLeft = `${text.length - text.trimStart().length}ch`;
  }
}

export class Card {
  /** @param {string} name @param {() => void} cancel */
  constructor(name, cancel) {
    const template = find(document, "#card", HTMLTemplateElement);
    this.root = find(document.importNode(template.content, true), "article", HTMLElement);
    this.part(".name").textContent = visible(name);
    this.part(".cancel").onclick = cancel;
    find(document, "#results", HTMLElement).append(this.root);
  }

  /** @param {string} selector */
  part(selector) {
    return find(this.root, selector, HTMLElement);
  }

  /** @param {string} verdict */
  showVerdict(verdict) {
    this.root.dataset.verdict = verdict;
    this.part(".verdict").textContent = verdict;
  }

  /** @param {string | null} sha256 */
  showHash(sha256) {
    this.part(".hash").textContent = sha256 ?? "not available: open this page from a file, or over https";
    this.part(".digest").hidden = false;
  }

  /** @param {import("./worker.mjs").Step} progress */
  showStep({ step, done, total }) {
    this.showVerdict("checking");
    const bar = find(this.root, "progress", HTMLProgressElement);
    if (total > 1) bar.value = done / total;
    else bar.removeAttribute("value");
    this.part(".step").textContent = total > 1 ? `${step}, piece ${done + 1} of ${total}` : step;
  }

  /** @param {import("./worker.mjs").Result} result */
  showResult({ verdict, lines, inequalities, json }) {
    this.showVerdict(verdict);
    this.part(".working").hidden = true;
    fill(this.part(".statement"), lines);
    fill(this.part(".inequalities .text"), inequalities);
    this.part(".inequalities").hidden = inequalities.length === 0;
    this.part(".json .text").textContent = json;
    this.part(".json").hidden = json === "";
  }
}
