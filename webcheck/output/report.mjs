// The verdict on one file, with the keys of `check --json` (docs/commands.md).

import { entrywise } from "../numbers/matrices.mjs";
import { verify } from "../proof/theorem.mjs";
import { Refusal } from "../refusal.mjs";
import { decimal, interval, keptApart } from "./decimal.mjs";
import { withRegularSpaces } from "./spacing.mjs";

/** @typedef {import("../proof/theorem.mjs").Theorem} Theorem */
/**
 * @typedef {{verdict: "proved", theorem: Theorem} | {verdict: import("../refusal.mjs").Verdict, reason: string}} Outcome
 */

export const EXIT_STATUS = { proved: 0, "not proved": 1, malformed: 2, "not supported": 2 };

/**
 * @param {Uint8Array} bytes @param {import("../reading/limits.mjs").Limits} limits
 * @param {import("../proof/theorem.mjs").Progress} [progress] @returns {Outcome}
 */
export function judge(bytes, limits, progress) {
  try {
    return { verdict: "proved", theorem: withRegularSpaces(verify(bytes, limits, progress)) };
  } catch (error) {
    if (error instanceof Refusal) return { verdict: error.verdict, reason: error.message };
    if (error instanceof RangeError)
      return { verdict: "not proved", reason: `the JavaScript engine ran out of room: ${error.message}` };
    return { verdict: "not proved", reason: `the checker itself failed, which is a fault in it: ${error}` };
  }
}

/** The right sides as written, or as the derivatives of the energy. @param {Theorem["statement"]} statement */
export function equationsOf({ equations, variables }, energyName = "H") {
  const half = variables.length / 2;
  return (
    equations ??
    variables.map((_, i) =>
      i < half ? `d${energyName}/d${variables[half + i]}` : `-d${energyName}/d${variables[i - half]}`,
    )
  );
}

/** @param {Theorem["statement"]} statement */
function systemJson(statement) {
  const { forcingPeriod, energy, level, uncertainty, integrals, period, model } = statement;
  const optional = {
    forcing_period: forcingPeriod,
    energy,
    level,
    uncertainty,
    integrals: integrals.length > 0 ? integrals : null,
    period,
    model,
  };
  return {
    variables: statement.variables,
    parameters: Object.fromEntries(statement.parameters),
    definitions: Object.fromEntries(statement.definitions),
    equations: equationsOf(statement),
    ...Object.fromEntries(Object.entries(optional).filter(([, value]) => value !== null)),
  };
}

/** @param {import("../proof/spectrum.mjs").Complex} z */
const complexJson = ({ re, im }) => ({ re: interval(re), im: interval(im) });

/** @param {import("../proof/multipliers.mjs").Multiplier} entry */
function multiplierJson({ multiplier, exponent, kind, orientable, separated, subspace }) {
  const vectors = entrywise(subspace, complexJson);
  return {
    multiplicity: subspace.length,
    lyapunov: interval(exponent.re),
    exponent: complexJson(exponent),
    multiplier: complexJson(multiplier),
    kind,
    orientable,
    ...(separated ? {} : { separated }),
    vector: vectors.length === 1 ? vectors[0] : null,
    subspace: vectors,
  };
}

/** @param {string} file @param {string | null} sha256 @param {Outcome} outcome */
function reportJson(file, sha256, outcome) {
  if (outcome.verdict !== "proved") return { file, sha256, ...outcome };
  const { method, statement, period, point, R, radius, spectrum, stability, inequalities, guards } = outcome.theorem;
  return {
    file,
    sha256,
    verdict: outcome.verdict,
    method,
    system: systemJson(statement),
    period: interval(period),
    point: point.map((x) => interval(x)),
    R: R && entrywise(R, (x) => interval(x)),
    radius: { orbit: decimal(radius.orbit, 6, "up"), floquet: decimal(radius.floquet, 6, "up") },
    at: "0",
    spectrum: spectrum.map(multiplierJson),
    stability,
    inequalities: inequalities.map(({ condition, name, value, bound }) => ({
      condition,
      name,
      ...keptApart(value, bound),
    })),
    ...(guards.length > 0 ? { guards: Object.fromEntries(guards.map(({ text, sign }) => [text, sign])) } : {}),
  };
}

/** @param {string} file @param {string | null} sha256 @param {Outcome} outcome */
export function jsonLine(file, sha256, outcome) {
  const line = JSON.stringify(reportJson(file, sha256, outcome)).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  const winding = outcome.verdict === "proved" ? outcome.theorem.statement.winding : [];
  // JSON.stringify has no exact integers above 2^53.
  return winding.some((turns) => turns !== 0n) ? `${line.slice(0, -1)},"winding":[${winding}]}` : line;
}
