// The frame method's own part: docs/mathematics.md, sections 5, 6 and 8.

import { abs, gcd, range } from "../numbers/integers.mjs";
import { entrywise, identity, inverse, norm, plus, scaled, sylvester, times } from "../numbers/matrices.mjs";
import { ONE, Real, largest, modulusBound } from "../numbers/real.mjs";
import { pi } from "../numbers/scalars.mjs";
import { Series } from "../numbers/series.mjs";
import { demand } from "../refusal.mjs";
import { blockDiagonal, columnSigns } from "./chart.mjs";

/**
 * K(M) of lemma 5.2. For a real M, (ik − M)⁻¹ = −(M + ik)(k² + M²)⁻¹.
 * @param {Real[][]} M @param {number} sign @param {boolean} withMean whether k = 0 counts
 */
export function resolventBound(M, sign, withMean) {
  const last = norm(M).add(ONE);
  const square = times(M, M);
  let bound = ONE;
  for (let twiceK = sign === -1 ? 1 : withMean ? 0 : 2; !last.isBelow(Real.of(twiceK, -1)); twiceK += 2) {
    const k = Real.of(twiceK, -1);
    if (twiceK === 0) {
      bound = largest([
        bound,
        ...inverse(M, "V3", "a block of B")
          .flat()
          .map((entry) => entry.bound()),
      ]);
    } else {
      const X = inverse(plus(square, scaled(identity(M.length), k.mul(k))), "V3", "ik - M");
      bound = largest([bound, ...entrywise(times(M, X), (re, i, j) => modulusBound(re, k.mul(X[i][j]))).flat()]);
    }
  }
  return bound;
}

/** cos kθ = (cas kθ + cas −kθ)/2, and sin kθ is half their difference. @type {import("./evaluation.mjs").Waves} */
function waves(_, m) {
  /** @param {bigint} first */
  const wave = (first) =>
    new Series(
      range(m + 1).map((i) => (i === 0 ? first : i === m ? 1n : 0n)),
      -1,
    );
  return { sin: wave(-1n), cos: wave(1n) };
}

/** Conditions O6 and O7. @param {Series[]} gamma @param {Real[]} radii @param {bigint[]} winding */
function verifyLeastPeriod(gamma, radii, winding) {
  let divisor = winding.reduce(gcd, 0n);
  gamma.forEach(({ h, e }, i) => {
    h.forEach((value, place) => {
      if (divisor !== 1n && radii[i].isBelow(Real.of(abs(value), e)))
        divisor = gcd(divisor, BigInt(place - (h.length >> 1)));
    });
  });
  demand(divisor !== 0n, "O6", "the orbit is not shown to be other than an equilibrium");
  demand(divisor === 1n, "O7", "the period is not shown to be the least");
}

/** @param {import("../reading/certificate.mjs").Certificate} certificate @returns {import("./chart.mjs").Chart} */
export function frameChart({ blocks, pieces: [{ V, P }] }) {
  const signs = columnSigns(blocks);
  const consistent = signs.every((sign, j) =>
    signs.every((_, i) => V[i][j].sign() === sign && P[j][i].sign() === sign),
  );
  demand(consistent, "V1", "the signs of V, P and the blocks do not match");
  const B = blocks.map(({ N }) => entrywise(N, (entry) => Series.constant(entry)));
  return {
    pieces: [{ V, P, B, derivative: (f) => f.derivative(), share: (f) => f.mean(), waves }],
    turn: pi().shift(1),
    drift: ONE,
    verifyCurve: ([gamma]) =>
      demand(
        gamma.every((entry) => entry.sign() === 1),
        "O1",
        "the orbit must have the sign +1",
      ),
    orbitInverse: (trivial) =>
      largest(blocks.map(({ N, sign }, p) => resolventBound(N, sign, p > 0 || trivial === 0).mul(Real.of(N.length)))),
    verifyLeastPeriod: ([gamma], [radii], winding) => verifyLeastPeriod(gamma, radii, winding),
    floquetInverse: () =>
      largest(blocks.flatMap((p) => blocks.map((q) => resolventBound(sylvester(p.N, q.N), p.sign * q.sign, false)))),
    rowFactor: 1,
    exponentMatrix: (r) =>
      entrywise(blockDiagonal(blocks.map(({ N }) => N)), (entry, i, j) =>
        signs[i] === signs[j] ? entry.widened(r) : entry,
      ),
    fastGrowth: null,
  };
}
