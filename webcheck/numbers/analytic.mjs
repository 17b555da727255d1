// Division, roots, log, atan and erf of a series of sign +1, and the proof that one is positive.

import { demand, orNull } from "../refusal.mjs";
import { seriesExp } from "./entire.mjs";
import { guessInverseRoot } from "./guess.mjs";
import { ONE, Real, withPrecision } from "./real.mjs";
import { atan, erf, erfSlope, log } from "./scalars.mjs";
import { MINUS_UNIT, Series, UNIT } from "./series.mjs";

/** @typedef {import("./series.mjs").Algebra} Algebra */

const MOST_HARMONICS_FOR_A_SIGN = 4096;

/**
 * u^(−1/q) by lemma 2.1. No coefficient of (1 − η)^(−1/q) − 1 exceeds 1/q, so it is at most η/(q (1 − η)).
 * @param {Algebra} algebra @param {Series} u @param {number} q
 */
export function inverseRoot(algebra, u, q) {
  const reason =
    q === 1 ? "a divisor is not shown to stay away from 0" : "the argument of a root is not shown to be positive";
  const v = guessInverseRoot(algebra, u, q);
  demand(v && (q === 1 || v.atZero().isPositive()), "A4", reason);
  const wide = algebra.keeping(algebra.precision + 16, 2 * algebra.harmonics);
  const eta = wide.norm(
    wide.dot([
      [u, wide.pow(v, q)],
      [UNIT, MINUS_UNIT],
    ]),
  );
  demand(eta.isBelow(ONE), "A4", reason);
  return v.widened(
    algebra
      .norm(v)
      .mul(eta)
      .div(ONE.sub(eta).mul(Real.of(q))),
  );
}

/**
 * Whether every real series in the ball is certainly positive (lemma L.4).
 * @param {Algebra} algebra @param {Series} u
 */
export function isPositive(algebra, u) {
  if (algebra.norm(u.oscillation()).isBelow(u.mean())) return true;
  if (!u.atZero().isPositive()) return false;
  for (let harmonics = algebra.harmonics; ; harmonics = Math.min(4 * harmonics, MOST_HARMONICS_FOR_A_SIGN)) {
    const attempt = algebra.keeping(Math.min(algebra.precision, 128), harmonics);
    if (orNull(() => inverseRoot(attempt, u, 2))) return true;
    if (harmonics >= MOST_HARMONICS_FOR_A_SIGN) return false;
  }
}

/**
 * f(u), from f′ on series and f on numbers. At the centre c, f(c) is the antiderivative of f′(c) c′ that is f(c(0)) at
 * 0.
 * On the ball, f(c + δ) = f(c) + ∫₀¹ f′(c + sδ) δ ds, which is holomorphic in δ and moves by at most ‖δ‖ sup ‖f′‖.
 * @param {(algebra: Algebra, u: Series) => Series} slope @param {(x: Real) => Real} atNumber
 */
function primitive(slope, atNumber) {
  /** @param {Algebra} algebra @param {Series} u */
  return (algebra, u) => {
    // The derivative's coefficients fall more slowly than the function's.
    const wide = algebra.keeping(algebra.precision + 16, 2 * algebra.harmonics);
    const centre = u.centre();
    let varying = wide.antiderivative(wide.mul(slope(wide, centre), centre.derivative()));
    if (centre.isEven()) varying = evenPart(varying);
    const constant = withPrecision(wide.precision, () => atNumber(centre.atZero()).sub(varying.atZero()));
    const atCentre = algebra.add(varying, Series.constant(constant));
    if (u.distance.isZero()) return atCentre;
    return atCentre.widened(u.distance.mul(wide.norm(slope(algebra, u))));
  };
}

/** A ball that holds the even series in f. @param {Series} f */
function evenPart(f) {
  return new Series(
    f.h.map((value, i) => value + f.h[f.h.length - 1 - i]),
    f.e - 1,
    f.distance,
  );
}

/** u has no zero and is positive at θ = 0, so this is the real logarithm. */
export const seriesLog = primitive((algebra, u) => inverseRoot(algebra, u, 1), log);

export const seriesAtan = primitive(
  (algebra, u) =>
    inverseRoot(
      algebra,
      algebra.dot([
        [UNIT, UNIT],
        [u, u],
      ]),
      1,
    ),
  atan,
);

export const seriesErf = primitive((algebra, u) => {
  const square = algebra.mul(u, u);
  demand(algebra.norm(square).isBelow(Real.of(2048)), "A2", "the argument of erf is too large");
  return algebra.scale(seriesExp(algebra, square.neg()), erfSlope());
}, erf);
