// The limits of docs/limits.md. They can only refuse, so no proof depends on them.

import { Refusal } from "../refusal.mjs";

export const DEFAULT_LIMITS = Object.freeze({
  file_bytes: 50_000_000,
  items: 3_000_000,
  dimension: 128,
  harmonics: 200_000,
  precision: 40_000,
  decay: 16,
  exponent: 200_000,
  expression_length: 100_000,
  expression_depth: 100,
  expression_size: 200_000,
  power: 1_000,
  pieces: 10_000,
  depth: 200,
  work: 600,
  work_per_kilobyte: 3,
  memory: 2_000,
});

/** @typedef {keyof typeof DEFAULT_LIMITS} LimitName */
/** @typedef {Record<LimitName, number>} Limits */

/** @param {Limits} limits @param {LimitName} name @param {number | bigint} value @param {string} what */
export function withinLimit(limits, name, value, what) {
  if (value <= limits[name]) return;
  const shown = typeof value === "number" ? Math.ceil(value) : String(value).replace(/^(\d{20})\d+/, "$1...");
  throw new Refusal(
    "malformed",
    `${what} is ${shown}, past the limit of ${limits[name]}; raise it with --limit ${name}=N`,
  );
}

/** The defaults, with these changes. @param {string[]} settings each NAME=N @returns {Limits} */
export function limitsFrom(settings) {
  const changes = settings.map((setting) => {
    const [, name, value] = /^(\w+)=([0-9]{1,15})$/.exec(setting) ?? [];
    if (!Object.hasOwn(DEFAULT_LIMITS, name))
      throw new Error(`the limit "${setting}" is not NAME=N, with a limit's name and a whole number`);
    return [name, Number(value)];
  });
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(changes) };
}
