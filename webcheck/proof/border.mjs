// The first block and the bordered map: docs/integrals.md, section 2.

import { range } from "../numbers/integers.mjs";
import { inverse, moduli, norm, table } from "../numbers/matrices.mjs";
import { ONE, ZERO, largest, sum } from "../numbers/real.mjs";
import { Series } from "../numbers/series.mjs";
import { demand } from "../refusal.mjs";
import { constantValue } from "./evaluation.mjs";

/** @typedef {import("../numbers/real.mjs").Real} Real */
/** @typedef {import("../language/system.mjs").System} System */
/**
 * @typedef {{shares: Real[], rows: Series[][]}} IntegralsOnPiece its parts of the means of I(γ̄), and the rows ∇I(γ̄)ᵀV
 */

/**
 * Condition O1, for the first block.
 * @param {System} system @param {import("../reading/certificate.mjs").Block} block
 */
export function verifyFirstBlock({ trivial, flows }, { sign, N }) {
  if (trivial === 0) return;
  const onlyShear = N.every((row, i) => row.every((entry, j) => entry.isZero() || (i < flows && j >= flows)));
  demand(
    N.length === trivial && sign === 1 && onlyShear,
    "O1",
    `the first block must have the size ${trivial} and the sign +1, and be 0 but for its shear`,
  );
}

/**
 * @param {import("./chart.mjs").Piece} piece @param {import("./evaluation.mjs").Evaluation} at
 * @returns {IntegralsOnPiece}
 */
export function integralsOn({ V, share }, at) {
  return {
    shares: at.system.integrals.map((integral) => share(at.value(integral))),
    rows: at.system.gradients.map((gradient) => {
      const values = gradient.map((entry) => at.value(entry));
      return V.map((_, j) => at.algebra.dot(values.map((value, k) => [value, V[k][j]])));
    }),
  };
}

/**
 * Lemma I.2: C1, the levels' part of ‖G(0)‖, and ‖ρ(0)‖.
 * @param {System} system @param {import("./chart.mjs").Chart} chart
 * @param {import("../numbers/series.mjs").Algebra} algebra
 * @param {Real[][]} firstBlock @param {IntegralsOnPiece[]} onPieces
 */
export function border(system, chart, algebra, firstBlock, onPieces) {
  const { flows, levels, trivial } = system;
  const m = levels.length;
  const C0 = chart.orbitInverse(trivial);
  if (m === 0) return { C1: C0, levelError: ZERO, rho: ZERO };

  const q = table(m, m, (i, j) =>
    sum(onPieces.map(({ rows }, piece) => chart.pieces[piece].share(rows[i][flows + j]))).midpoint(),
  );
  const rowSums = onPieces.flatMap(({ rows }) =>
    rows.map((row, i) =>
      sum(
        row.map((f, j) =>
          algebra.norm(j >= flows && j < trivial ? algebra.add(f, Series.constant(q[i][j - flows].neg())) : f),
        ),
      ),
    ),
  );
  const levelErrors = levels.map((level, i) =>
    level
      ? sum(onPieces.map(({ shares }) => shares[i]))
          .sub(constantValue(system, level))
          .bound()
      : ZERO,
  );

  /** @param {Real} entry of the column of δ, which a stated period leaves out */
  const periodColumn = (entry) => (system.period ? [] : [entry]);
  const lambda = [
    ...range(flows).map((i) => [
      ...periodColumn(i === 0 ? ONE.neg() : ZERO),
      ...firstBlock[i].slice(flows).map((entry) => entry.neg()),
    ]),
    ...q.filter((_, i) => levels[i]).map((row) => [...periodColumn(ZERO), ...row]),
  ];
  const solved = moduli(inverse(lambda, "O1", "the matrix of the shear and the levels"));
  const lambda1 = largest([ONE, ...solved.flatMap((row) => row.slice(0, flows))]);
  const lambda2 = sum(solved.flatMap((row) => row.slice(flows)));
  const C1 = largest([
    C0.mul(lambda1).add(lambda2),
    norm(inverse(q, "O1", "the matrix q of the integrals' gradients")),
  ]);
  return { C1, levelError: largest(levelErrors), rho: largest(rowSums) };
}
