// What a method gives to the steps that the frame and the mesh method share. The frame method has one piece, the whole
// period.

import { range } from "../numbers/integers.mjs";
import { apply, entrywise, table } from "../numbers/matrices.mjs";
import { ONE, ZERO, largest, sum } from "../numbers/real.mjs";
import { MINUS_UNIT, Series, UNIT } from "../numbers/series.mjs";
import { demand } from "../refusal.mjs";

/** @typedef {import("../numbers/real.mjs").Real} Real */
/** @typedef {import("../numbers/series.mjs").Algebra} Algebra */
/** @typedef {import("../reading/certificate.mjs").Block} Block */
/**
 * @typedef {object} Piece
 * @property {Series[][]} V
 * @property {Series[][]} P
 * @property {Series[][][]} B for each diagonal block of B̄, its matrix on this piece
 * @property {(f: Series) => Series} derivative by the method's own time
 * @property {(f: Series) => Real} share the piece's part of the mean over the period
 * @property {import("./evaluation.mjs").Waves} waves
 */
/**
 * @typedef {object} Chart
 * @property {Piece[]} pieces
 * @property {Real} turn the period in the method's own time: 2π or 1
 * @property {Real} drift 2π/turn
 * @property {(gamma: Series[][], trivial: number) => void} verifyCurve what O1 and M1 ask of γ̄ and the rates
 * @property {(trivial: number) => Real} orbitInverse C_0, the bound on L⁻¹ before any border
 * @property {(gamma: Series[][], radii: Real[][], winding: bigint[]) => void} verifyLeastPeriod
 * @property {() => Real} floquetInverse the K of C2 = d²K
 * @property {number} rowFactor ‖E‖ in the Floquet step's norm is at most this times ε
 * @property {(r: Real) => Real[][]} exponentMatrix B, without any fast block
 * @property {((r: Real) => {low: Real, high: Real}) | null} fastGrowth bounds on log |ρ| for the fast multipliers
 */

/** The block of each column. @param {{N: unknown[]}[]} blocks */
export const blockOfColumn = (blocks) => blocks.flatMap(({ N }, p) => N.map(() => p));

/** The sign of each column. @param {Block[]} blocks */
export const columnSigns = (blocks) => blocks.flatMap(({ sign, N }) => N.map(() => sign));

/** @param {Real[][][]} matrices */
export function blockDiagonal(matrices) {
  const places = matrices.flatMap((matrix, p) => matrix.map((_, i) => [p, i]));
  return places.map(([p, i]) => places.map(([q, j]) => (p === q ? matrices[p][i][j] : ZERO)));
}

/**
 * Bounds for V and V⁻¹ on one piece (lemma 5.1). Matrices of norms are multiplied entry by entry, as docs/mesh.md,
 * section 2, asks.
 * That holds in the frame method's norm too, and is never more than the product of the norms.
 */
export class FrameBounds {
  /** @param {Piece} piece @param {Algebra} algebra @param {Algebra} algebraOfP */
  constructor({ V, P }, algebra, algebraOfP) {
    const n = V.length;
    const cut = entrywise(V, (entry) => algebraOfP.round(entry));
    const defect = table(n, n, (i, j) => {
      const products = range(n).map((k) => [P[i][k], cut[k][j]]);
      return algebraOfP.norm(algebraOfP.dot(i === j ? [...products, [UNIT, MINUS_UNIT]] : products));
    });
    const margin = ONE.sub(largest(defect.map(sum)));
    demand(margin.isPositive(), "V2", "|I - PV| is not below 1");
    this.amplification = margin.inverse().bound();
    this.normsOfP = entrywise(P, (entry) => algebra.norm(entry));
    /** |(Vz)_i| ≤ reach_i ‖z‖ */
    this.reach = V.map((row) => sum(row.map((entry) => algebra.norm(entry))).bound());
  }

  /** A bound on ‖V⁻¹X‖. @param {Real[]} rowSums bounds on those of X */
  pulledBack(rowSums) {
    return largest(apply(this.normsOfP, rowSums)).mul(this.amplification).bound();
  }

  /** A bound on ‖V⁻¹XV‖. @param {Real[][]} norms bounds on the entries of X */
  conjugated(norms) {
    return this.pulledBack(apply(norms, this.reach));
  }
}

/**
 * A bound on ‖E(0)‖ = ‖V⁻¹(κ∇g V − V′ − VB̄)‖ on one piece.
 * @param {Piece} piece @param {FrameBounds} bounds @param {import("./evaluation.mjs").Evaluation} at
 * @param {Real} scale κ
 */
export function frameResidual({ V, B, derivative }, bounds, at, scale) {
  const { algebra } = at;
  const rowSums = at.system.jacobian.map((row, i) => {
    const used = range(row.length).filter((k) => !row[k].isZero());
    const entries = used.map((k) => algebra.mul(at.value(row[k]), Series.constant(scale)));
    /** @type {Real[]} */
    const norms = [];
    for (const block of B) {
      const start = norms.length;
      for (let j = 0; j < block.length; j++) {
        const pushed = used.map((k, index) => [entries[index], V[k][start + j]]);
        const turned = block.map((blockRow, k) => [V[i][start + k], blockRow[j].neg()]);
        norms.push(algebra.norm(algebra.dot([...pushed, ...turned, [derivative(V[i][start + j]), MINUS_UNIT]])));
      }
    }
    return sum(norms);
  });
  return bounds.pulledBack(rowSums);
}
