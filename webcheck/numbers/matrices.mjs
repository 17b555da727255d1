// Matrices of real balls. The norm is the largest row sum.

import { demand } from "../refusal.mjs";
import { larger, range } from "./integers.mjs";
import { ONE, Real, ZERO, largest, sum, workingPrecision } from "./real.mjs";

/** @typedef {Real[][]} Matrix */

/** @template T @param {number} rows @param {number} columns @param {(i: number, j: number) => T} entry */
export const table = (rows, columns, entry) => range(rows).map((i) => range(columns).map((j) => entry(i, j)));

/** @template S, T @param {S[][]} a @param {(entry: S, i: number, j: number) => T} change */
export const entrywise = (a, change) => a.map((row, i) => row.map((entry, j) => change(entry, i, j)));

/** @template T @param {T[][]} a */
export const transpose = (a) => table(a[0].length, a.length, (i, j) => a[j][i]);

/** @param {number} n */
export const identity = (n) => table(n, n, (i, j) => (i === j ? ONE : ZERO));

/** @param {Matrix} a @param {Matrix} b */
export const plus = (a, b) => entrywise(a, (entry, i, j) => entry.add(b[i][j]));

/** @param {Matrix} a @param {Matrix} b */
export const minus = (a, b) => entrywise(a, (entry, i, j) => entry.sub(b[i][j]));

/** @param {Matrix} a @param {Real} factor */
export const scaled = (a, factor) => entrywise(a, (entry) => entry.mul(factor));

/** @param {Matrix} a */
export const moduli = (a) => entrywise(a, (entry) => entry.bound());

/** @param {Matrix} a */
export const norm = (a) => largest(moduli(a).map(sum));

/** @param {Matrix} a @param {Real[]} vector */
export const apply = (a, vector) => a.map((row) => sum(row.map((entry, j) => entry.mul(vector[j]))));

/** @param {Matrix} a @param {Matrix} b */
export function times(a, b) {
  return a.map((row) => {
    const used = range(row.length).filter((k) => !row[k].isZero());
    return b[0].map((_, j) => used.reduce((total, k) => total.add(row[k].mul(b[k][j])), ZERO));
  });
}

/** The matrix of X ↦ AX − XB, with X written row by row. @param {Matrix} a @param {Matrix} b */
export function sylvester(a, b) {
  const width = b.length;
  const places = table(a.length, width, (i, j) => [i, j]).flat();
  return places.map(([i, j]) => places.map(([k, l]) => (j === l ? a[i][k] : ZERO).sub(i === k ? b[l][j] : ZERO)));
}

/** A guess at the inverse, by Gauss and Jordan on the midpoints; null if a pivot is 0. @param {Matrix} a */
function guessInverse(a) {
  const n = a.length;
  const rows = identity(n).map((unit, i) => [...a[i].map((entry) => entry.midpoint()), ...unit]);
  for (let k = 0; k < n; k++) {
    const best = range(n - k).reduce((i, j) => (rows[k + i][k].bound().isBelow(rows[k + j][k].bound()) ? j : i));
    [rows[k], rows[k + best]] = [rows[k + best], rows[k]];
    if (rows[k][k].isZero()) return null;
    const factor = rows[k][k].inverse();
    const pivot = rows[k].map((entry, j) => (j > k ? entry.mul(factor).midpoint() : ZERO));
    rows.forEach((row, i) => {
      if (i === k) rows[i] = pivot;
      else if (!row[k].isZero()) rows[i] = row.map((entry, j) => entry.sub(row[k].mul(pivot[j])).midpoint());
    });
  }
  return rows.map((row) => row.slice(n));
}

/**
 * With any C and E = I − CA, the inverse is C + E (I − E)⁻¹ C if ‖E‖ < 1.
 * @param {Matrix} a @param {string} condition the one that asks for it @param {string} name
 */
export function inverse(a, condition, name) {
  const reason = `${name} is not shown to be invertible`;
  const guess = guessInverse(a);
  demand(guess, condition, reason);
  const defects = moduli(minus(identity(a.length), times(guess, a))).map(sum);
  const margin = ONE.sub(largest(defects));
  demand(margin.isPositive(), condition, reason);
  const columns = transpose(moduli(guess)).map((column) => largest(column).div(margin));
  return entrywise(guess, (entry, i, j) => entry.widened(defects[i].mul(columns[j])));
}

/** A j ≥ 0 with ‖A‖ 2^−j < 1/8. @param {Matrix} a */
export function halvingsOf(a) {
  const size = norm(a);
  return size.isZero() ? 0 : Number(larger(size.top() + 3n, 0n));
}

/** e^A. Once ‖A‖ < 1/8, all the terms after one are together smaller than its norm. @param {Matrix} a */
export function exponential(a) {
  const halvings = halvingsOf(a);
  const small = scaled(a, Real.of(1, -halvings));
  const negligible = Real.of(1, -workingPrecision());
  let term = identity(a.length);
  let total = term;
  for (let k = 1; !norm(term).isBelow(negligible); k++) {
    term = scaled(times(small, term), Real.of(k).inverse());
    total = plus(total, term);
  }
  const tail = norm(term);
  total = entrywise(total, (entry) => entry.widened(tail));
  for (let step = 0; step < halvings; step++) total = times(total, total);
  return total;
}
