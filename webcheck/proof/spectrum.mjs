// Enclosures of the eigenvalues of B and of their subspaces: lemma 9.1 and conditions S1 to S3.

import { range } from "../numbers/integers.mjs";
import { entrywise, inverse, minus, norm, table, times } from "../numbers/matrices.mjs";
import { ONE, ZERO, largest, modulusBound, sum } from "../numbers/real.mjs";
import { demand } from "../refusal.mjs";
import { radiiPolynomial } from "./radii.mjs";

/** @typedef {import("../numbers/real.mjs").Real} Real */
/** @typedef {{re: Real, im: Real}} Complex a rectangle */
/** @typedef {import("../reading/certificate.mjs").ClaimedEnclosure} ClaimedEnclosure */
/**
 * @typedef {object} Eigenspace
 * @property {ClaimedEnclosure} claim
 * @property {boolean} real whether it has one column and a real centre
 * @property {Complex} lambda holds its eigenvalues
 * @property {Complex[][]} basis its columns, with an entry for each column of V
 */

/** @param {Complex} a @param {Complex} b @returns {Complex} */
export const complexProduct = (a, b) => ({
  re: a.re.mul(b.re).sub(a.im.mul(b.im)),
  im: a.re.mul(b.im).add(a.im.mul(b.re)),
});

/** The real parts above the imaginary ones. @param {Complex[][]} X */
const stacked = (X) => [...entrywise(X, ({ re }) => re), ...entrywise(X, ({ im }) => im)];

/**
 * Bounds on the entries of F = X̄⁻¹(B X̄ − X̄Λ).
 * @param {Real[][]} B @param {Complex[][]} X @param {Complex[]} centres
 */
function offDiagonal(B, X, centres) {
  const n = B.length;
  const timesI = stacked(entrywise(X, ({ re, im }) => ({ re: im.neg(), im: re })));
  const realForm = stacked(X).map((row, i) => [...row, ...timesI[i]]);
  const pushed = [
    ...times(
      B,
      entrywise(X, ({ re }) => re),
    ),
    ...times(
      B,
      entrywise(X, ({ im }) => im),
    ),
  ];
  const residual = minus(pushed, stacked(entrywise(X, (entry, _, j) => complexProduct(entry, centres[j]))));
  const F = times(inverse(realForm, "S1", "the matrix of the enclosures' columns"), residual);
  return table(n, n, (i, j) => modulusBound(F[i][j], F[n + i][j]));
}

/** A bound on 1/|a − b|, for exact a and b. @param {Complex} a @param {Complex} b */
function inverseDistance(a, b) {
  const [x, y] = [a.re.sub(b.re), a.im.sub(b.im)];
  const square = x.mul(x).add(y.mul(y));
  demand(square.isPositive(), "S2", "two enclosures of one sign have the same centre");
  return square.inverse().sqrt();
}

/**
 * @param {Real[][]} B @param {number[]} signs of its columns @param {number} sign
 * @param {ClaimedEnclosure[]} claims of that sign @param {number} n @returns {Eigenspace[]}
 */
function encloseOneSign(B, signs, sign, claims, n) {
  const places = range(signs.length).filter((j) => signs[j] === sign);
  const columns = claims.flatMap((claim) => claim.basis.map((entries) => ({ claim, entries })));
  const size = places.length;
  const isSquare = columns.length === size && columns.every(({ entries }) => entries.length === size);
  demand(isSquare, "S1", `the columns of the enclosures of sign ${sign} do not form a square matrix of side ${size}`);
  if (size === 0) return [];
  const X = table(size, size, (i, j) => columns[j].entries[i]);
  const F = offDiagonal(
    places.map((i) => places.map((j) => B[i][j])),
    X,
    columns.map(({ claim }) => claim.centre),
  );
  const normF = norm(F);
  /** @param {number[]} rows @param {number[]} inColumns */
  const part = (rows, inColumns) => largest(rows.map((i) => sum(inColumns.map((j) => F[i][j]))));

  return claims.map((claim) => {
    const { centre, radius, basisRadius: r } = claim;
    const I = range(size).filter((j) => columns[j].claim === claim);
    const J = range(size).filter((j) => columns[j].claim !== claim);
    const C = largest(J.map((j) => inverseDistance(columns[j].claim.centre, centre)));
    const Z = C.mul(normF).shift(1);
    const contracts = r.isPositive() && radiiPolynomial({ Y: C.mul(part(J, I)), Z1: Z, Z2: Z, r }).isBelow(r);
    demand(contracts, "S2", "an invariant subspace is not shown to be within its radius");
    demand(
      part(I, I).add(part(I, J).mul(r)).isBelow(radius),
      "S3",
      "an eigenvalue is not shown to be within its radius",
    );

    const moved = X.map((row) => sum(J.map((j) => modulusBound(row[j].re, row[j].im))).mul(r));
    const basis = I.map((j) => {
      const column = range(n).map(() => ({ re: ZERO, im: ZERO }));
      places.forEach(
        (place, i) => (column[place] = { re: X[i][j].re.widened(moved[i]), im: X[i][j].im.widened(moved[i]) }),
      );
      return column;
    });
    const real = I.length === 1 && centre.im.isZero();
    return {
      claim,
      real,
      basis,
      lambda: { re: centre.re.widened(radius), im: real ? ZERO : centre.im.widened(radius) },
    };
  });
}

/**
 * @param {Real[][]} B @param {number[]} signs of its columns @param {ClaimedEnclosure[]} claims @param {Real} turn
 * @param {number} n
 */
export function eigenspaces(B, signs, claims, turn, n) {
  const spaces = [1, -1].flatMap((sign) =>
    encloseOneSign(
      B,
      signs,
      sign,
      claims.filter((claim) => claim.sign === sign),
      n,
    ),
  );
  demand(
    claims.every(({ radius }) => radius.mul(turn).shift(1).isBelow(ONE)),
    "S3",
    "an exponent's radius is 1/(2T) or more",
  );
  return spaces;
}
