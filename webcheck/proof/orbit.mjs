// The orbit: lemma 6.1 and theorem 6.2, with lemmas I.2 and M.7. κ stands for τ on a mesh.

import { apply, entrywise, table } from "../numbers/matrices.mjs";
import { Rational } from "../numbers/rational.mjs";
import { ONE, Real, ZERO, largest } from "../numbers/real.mjs";
import { MINUS_UNIT, Series, UNIT } from "../numbers/series.mjs";
import { demand } from "../refusal.mjs";
import { border, integralsOn, verifyFirstBlock } from "./border.mjs";
import { FrameBounds, frameResidual } from "./chart.mjs";
import { Evaluation, constantValue } from "./evaluation.mjs";

/** @typedef {import("./chart.mjs").Piece} Piece */
/** @typedef {import("./theorem.mjs").Context} Context */
/**
 * @typedef {object} Orbit
 * @property {Real} scale the true κ
 * @property {Real[]} point γ(0)
 * @property {Real} distance from γ̄ to γ
 * @property {Real} epsilon a bound on ‖E‖ along γ
 */

/** Condition E2, and the κ of a system that states its period. @param {Context} context */
function statedScale({ system, chart }) {
  const period = system.period ? constantValue(system, system.period) : ZERO;
  demand(period.isPositive(), "E2", "the period is not positive");
  return period.div(chart.turn);
}

/**
 * ‖G(0)‖ without the levels, ‖E(0)‖ and ‖b(0)‖.
 * @param {Context} context @param {Piece} piece @param {FrameBounds} bounds @param {Series[]} gamma @param {Real} scale
 */
function atCentre({ system, chart, algebra }, piece, bounds, gamma, scale) {
  const at = new Evaluation(system, algebra, gamma, piece.waves).verifyDomain();
  const field = system.field.map((component) => at.value(component));
  const residuals = field.map((g, i) => {
    const drift = Series.constant(chart.drift.mul(Real.of(system.winding[i])));
    return algebra.norm(
      algebra.dot([
        [piece.derivative(gamma[i]), UNIT],
        [drift, UNIT],
        [g, Series.constant(scale.neg())],
      ]),
    );
  });
  const offFlow = () =>
    field.map((g, i) =>
      algebra.norm(
        algebra.dot([
          [g, UNIT],
          [piece.V[i][0], MINUS_UNIT],
        ]),
      ),
    );
  return {
    G: bounds.pulledBack(residuals),
    E: frameResidual(piece, bounds, at, scale),
    b: system.period ? ZERO : bounds.pulledBack(offFlow()),
    integrals: integralsOn(piece, at),
  };
}

/**
 * M_E, M_b and the like bound for ρ, from the diameters on the ball of radius r*.
 * @param {Context} context @param {Piece} piece @param {FrameBounds} bounds @param {Series[]} gamma @param {Real} scale
 * @param {Real} rStar
 */
function onBall({ system, algebraOnBall: algebra }, piece, bounds, gamma, scale, rStar) {
  const curves = gamma.map((f, i) => algebra.round(f.widened(bounds.reach[i].mul(rStar))));
  const at = new Evaluation(system, algebra, curves, piece.waves).verifyDomain();
  const scales = system.period ? scale : scale.widened(rStar);
  /** @param {import("../language/sums.mjs").Sum} expression */
  const diameter = (expression, factor = ONE) =>
    expression.isZero() ? ZERO : algebra.scale(at.value(expression), factor).distance.shift(1);
  return {
    ME: bounds.conjugated(entrywise(system.jacobian, (entry) => diameter(entry, scales))),
    Mb: system.period ? ZERO : bounds.pulledBack(system.field.map((component) => diameter(component))),
    Mrho: largest(
      apply(
        entrywise(system.gradients, (entry) => diameter(entry)),
        bounds.reach,
      ),
    ),
  };
}

/** @param {Context} context @param {NonNullable<Context["certificate"]["orbit"]>} stored @returns {Orbit} */
export function proveOrbit(context, { gamma, scale: storedScale, claim, rStar }) {
  const { certificate, system, chart, algebra, ledger } = context;
  chart.verifyCurve(gamma, system.trivial);
  verifyFirstBlock(system, certificate.blocks[0]);
  demand(rStar.isPositive(), "O3", "r* is not positive");
  const scale = storedScale ?? statedScale(context);

  const pieces = chart.pieces.map((piece, index) => {
    context.progress("the orbit", index, chart.pieces.length);
    const bounds = new FrameBounds(piece, algebra, context.algebraOfP);
    return {
      reach: bounds.reach,
      ...atCentre(context, piece, bounds, gamma[index], scale),
      ...onBall(context, piece, bounds, gamma[index], scale, rStar),
    };
  });
  const [G, E, b, ME, Mb, Mrho] = /** @type {const} */ (["G", "E", "b", "ME", "Mb", "Mrho"]).map((name) =>
    largest(pieces.map((piece) => piece[name])),
  );
  const { C1, levelError, rho } = border(
    system,
    chart,
    algebra,
    certificate.blocks[0].N,
    pieces.map(({ integrals }) => integrals),
  );

  const computed = {
    Y: C1.mul(largest([G, levelError])),
    Z1: C1.mul(E.add(b).add(rho)),
    Z2: C1.mul(ME.add(Mb).add(Mrho)).div(rStar),
  };
  const { r } = claim;
  ledger.dominated("O2", computed, claim);
  ledger.below("O3", "r", r, rStar);
  ledger.contracts("O4", claim);
  if (storedScale) demand(r.isBelow(storedScale), "O5", "the period is not shown to be positive");
  const radii = pieces.map(({ reach }) => reach.map((length) => length.mul(r).bound()));
  if (!system.forced) chart.verifyLeastPeriod(gamma, radii, system.winding);
  return {
    scale: storedScale ? storedScale.widened(r) : scale,
    point: gamma[0].map((f, i) => f.atZero().widened(radii[0][i])),
    distance: largest(radii.flat()),
    epsilon: E.add(ME.mul(r).div(rStar)),
  };
}

/**
 * A bound on ε_A (1 + 2ζ(s_A)). As k^−s is convex, the terms after K sum to at most the integral from K + 1/2.
 * @param {{epsilon: string, decay: number}} uncertainty
 */
function uncertaintyNorm({ epsilon, decay }) {
  const K = 16;
  let zeta = Real.of(2 * K + 1, -1)
    .pow(BigInt(decay - 1))
    .mul(Real.of(decay - 1))
    .inverse();
  for (let k = 1; k <= K; k++) zeta = zeta.add(Real.of(k).pow(BigInt(decay)).inverse());
  return Real.fraction(Rational.parse(epsilon))
    .bound()
    .mul(ONE.add(zeta.shift(1)));
}

/** The solution 0 of a linear system, and its ε (section 8). @param {Context} context @returns {Orbit} */
export function zeroOrbit(context) {
  const { system, chart, algebra } = context;
  demand(
    !system.uncertainty || algebra.decay === 0,
    "N1",
    "a system with an uncertainty must be checked with the decay 0",
  );
  const scale = statedScale(context);
  const n = system.field.length;
  const slack = system.uncertainty ? scale.mul(uncertaintyNorm(system.uncertainty)).bound() : ZERO;
  const point = system.field.map(() => ZERO);
  const residuals = chart.pieces.map((piece, index) => {
    context.progress("the frame", index, chart.pieces.length);
    const bounds = new FrameBounds(piece, algebra, context.algebraOfP);
    const at = new Evaluation(
      system,
      algebra,
      point.map((entry) => Series.constant(entry)),
      piece.waves,
    ).verifyDomain();
    return frameResidual(piece, bounds, at, scale).add(bounds.conjugated(table(n, n, () => slack)));
  });
  return { scale, point, distance: ZERO, epsilon: largest(residuals) };
}
