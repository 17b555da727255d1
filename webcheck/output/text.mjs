// A theorem in words. docs/referees.md says what each clause means.

import { modulusBound, ZERO } from "../numbers/real.mjs";
import { decimal, interval, keptApart } from "./decimal.mjs";
import { equationsOf } from "./report.mjs";
import { visible } from "./visible.mjs";

/** @typedef {import("../proof/theorem.mjs").Theorem} Theorem */
/** @typedef {import("../numbers/real.mjs").Real} Real */
/** @typedef {Record<"gamma" | "T" | "t" | "Q" | "R" | "I" | "H" | "i" | "k", string>} Symbols */

const DIGITS = 22;

/**
 * The theorem's own symbols, each with a number if the system has that name.
 * @param {Theorem["statement"]} statement @returns {Symbols}
 */
function symbolsFor({ variables, parameters, definitions }) {
  const taken = new Set([...variables, ...[...parameters, ...definitions].map(([name]) => name)]);
  /** @param {string} symbol */
  const free = (symbol) => {
    let name = symbol;
    for (let count = 1; taken.has(name) || (symbol === "H" && taken.has(`d${name}`)); count++)
      name = `${symbol}${count}`;
    return name;
  };
  return {
    gamma: free("gamma"),
    T: free("T"),
    t: free("t"),
    Q: free("Q"),
    R: free("R"),
    I: free("I"),
    H: free("H"),
    i: free("i"),
    k: free("k"),
  };
}

/** @param {Real} x */
function real(x) {
  const [low, high] = interval(x, DIGITS);
  return low === high ? low : `[${low}, ${high}]`;
}

/** @param {Theorem["statement"]} statement @param {Symbols} symbols */
function systemLines(statement, { H, t, T, i, k }) {
  const { variables, parameters, definitions, energy, forcingPeriod, uncertainty, model } = statement;
  const lines = ["The system", ...equationsOf(statement, H).map((side, j) => `    ${variables[j]}' = ${side}`)];
  if (energy) lines.push(`    where ${H} = ${energy}`);
  lines.push(...definitions.map(([name, text]) => `    where ${name} = ${text}`));
  if (parameters.length > 0)
    lines.push(`    with ${parameters.map(([name, value]) => `${name} = ${value}`).join(", ")}`);
  if (forcingPeriod) lines.push(`    in the time ${t}, forced with the period ${T} = ${forcingPeriod}`);
  if (uncertainty) {
    const within = `|${uncertainty.epsilon}|/max(1, |${k}|)^${uncertainty.decay}`;
    lines.push(
      `    and every real linear system whose coefficients of exp(2 pi ${i} ${k} ${t}/${T}) are within ${within} of these, for each integer ${k},`,
    );
  }
  if (model)
    lines.push(
      `    (labelled ${JSON.stringify(model.name)}, id ${JSON.stringify(model.id)}; the label is not verified)`,
    );
  return lines;
}

/** @param {Theorem} theorem @param {Symbols} symbols */
function orbitLines({ statement, linear, period, point, guards }, { gamma, T, t, H }) {
  const { forcingPeriod, winding, level, integrals, variables } = statement;
  const lines = [];
  const periodKind = forcingPeriod ? "period" : "least period";
  if (linear) lines.push(`has the solution ${gamma} = 0.`);
  else if (winding.every((turns) => turns === 0n))
    lines.push(`has a periodic ${forcingPeriod ? "solution" : "orbit"} ${gamma} of ${periodKind} ${T}.`);
  else {
    const shift = `${gamma}(${t} + ${T}) = ${gamma}(${t}) + 2 pi (${winding.join(", ")})`;
    lines.push(`has a rotating solution ${gamma}, with ${shift}, of ${periodKind} ${T} modulo such shifts.`);
  }
  lines.push(`  ${T} in ${real(period)}`);
  if (statement.period) lines.push(`  ${T} = ${statement.period} exactly`);
  if (!linear) lines.push(`  ${gamma}(0) has`, ...point.map((x, k) => `    ${variables[k]} in ${real(x)}`));
  if (level) lines.push(`  On ${gamma}, ${H} = ${level} exactly.`);
  for (const integral of integrals) {
    lines.push(
      `  ${integral.expression} is conserved${integral.level ? `, and on ${gamma} is exactly ${integral.level}` : ""}.`,
    );
  }
  const signs = new Set(guards.map(({ text, sign }) => `${text} ${sign === 1 ? ">" : "<"} 0`));
  if (signs.size > 0) lines.push(`  No guard switches: on and near ${gamma}, always ${[...signs].join(" and ")}.`);
  return lines;
}

/** @param {Theorem} theorem @param {Symbols} symbols */
function normalFormLines({ R: matrix }, { Q, R, T, t, I }) {
  if (!matrix)
    return [`This is the weaker theorem: the fast multipliers are not separated, and there is no ${Q} or ${R}.`];
  return [
    `Along it, the fundamental matrix is ${Q}(${t}) exp(${R} ${t}), with ${Q} real, ${Q}(0) = ${I} (the identity), ${Q}(${t} + 2${T}) = ${Q}(${t}), and`,
    ...matrix.flatMap((row, k) => row.map((x, l) => `  ${R}[${k + 1},${l + 1}] in ${real(x)}`)),
  ];
}

/** @param {import("../proof/multipliers.mjs").Multiplier} entry @param {Symbols} symbols */
function multiplierLines({ multiplier, exponent, kind, orientable, separated, subspace }, { i }) {
  if (!separated) {
    const modulus = decimal(modulusBound(multiplier.re, ZERO), 6, "up");
    return [
      `Fast multipliers, ${subspace.length} in all: ${kind}`,
      `  modulus at most ${modulus}`,
      `  Lyapunov exponents in ${real(exponent.re)}`,
    ];
  }
  /** @param {import("../proof/spectrum.mjs").Complex} z */
  const complex = ({ re, im }) => (im.isZero() ? real(re) : `${real(re)} + ${real(im)} ${i}`);
  const count = subspace.length === 1 ? "Multiplier" : `Multipliers, of total multiplicity ${subspace.length}`;
  const bundle = orientable === null ? "" : `, ${orientable ? "orientable" : "non-orientable"} bundle`;
  const values =
    kind === "trivial"
      ? ["  exactly 1, with the exponent 0"]
      : [`  value in ${complex(multiplier)}`, `  exponent in ${complex(exponent)}`];
  return [`${count}: ${kind}${bundle}`, ...values];
}

/** @param {Theorem} theorem */
export function theoremLines(theorem) {
  const symbols = symbolsFor(theorem.statement);
  const { statement, stability } = theorem;
  const restricted =
    statement.integrals.length > 0 && stability === "stable"
      ? ", within the level set of the conserved quantities"
      : "";
  return [
    ...systemLines(statement, symbols),
    ...orbitLines(theorem, symbols),
    ...normalFormLines(theorem, symbols),
    ...theorem.spectrum.flatMap((entry) => multiplierLines(entry, symbols)),
    `Stability: ${stability}${restricted}`,
  ].map(visible);
}

/** @param {Theorem} theorem */
export function inequalityLines({ method, inequalities }) {
  const lines = inequalities.map(({ condition, name, value, bound }) => {
    const shown = keptApart(value, bound);
    return `  ${condition}  ${name} <= ${shown.value} < ${shown.bound}`;
  });
  return [`Inequalities (${method} method, in the proof's own symbols)`, ...lines];
}
