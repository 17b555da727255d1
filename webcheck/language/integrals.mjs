// What is verified of first integrals on the expressions: docs/integrals.md, section 1.

import { demand } from "../refusal.mjs";
import { TIME } from "./expressions.mjs";
import { vanishes } from "./identities.mjs";
import { NOTHING, number } from "./sums.mjs";

/** @typedef {import("./expressions.mjs").Expressions} Expressions */
/** @typedef {import("./sums.mjs").Sum} Sum */

/** @param {Expressions} e @param {Sum[]} a @param {Sum[]} b */
const inner = (e, a, b) => e.add(a.map((entry, i) => e.multiply(entry, b[i])));

/** J∇I = (∂I/∂p, −∂I/∂x). @param {Expressions} e @param {Sum[]} gradient */
export function symplecticGradient(e, gradient) {
  const half = gradient.length / 2;
  return [...gradient.slice(half), ...gradient.slice(0, half).map((entry) => e.negate(entry))];
}

/**
 * Condition I1. With x = u + wθ held, κ ∂I/∂t = ∂I/∂θ − ∇I·w, so a forced system's identity is tested times κ.
 * @param {Expressions} e @param {Sum} integral @param {Sum[]} gradient @param {Sum[]} field @param {bigint[]} winding
 * @param {Sum | null} kappa null in an autonomous system
 */
export function verifyConserved(e, integral, gradient, field, winding, kappa) {
  let change = inner(e, gradient, field);
  if (kappa) {
    const drift = inner(
      e,
      gradient,
      winding.map((turns) => number(turns)),
    );
    change = e.add([e.expand(kappa, change), e.subtract(e.derivative(integral, TIME), drift)]);
  }
  demand(vanishes(e, change), "I1", "an integral is not shown to be conserved");
}

/** Condition I2. @param {Expressions} e @param {Sum[][]} gradients @param {Sum[]} field @param {bigint[]} winding */
export function verifyBrackets(e, gradients, field, winding) {
  const half = field.length / 2;
  for (const [i, first] of gradients.entries()) {
    for (const second of gradients.slice(0, i)) {
      const bracket = inner(e, first, symplecticGradient(e, second));
      if (vanishes(e, bracket)) continue;
      const weights = field.map((velocity, k) => {
        if (k >= half) return NOTHING;
        const [above, below] = [e.derivative(bracket, half + k), e.derivative(velocity, half + k)];
        return above.isZero() || below.isZero() ? NOTHING : e.divide(above, below);
      });
      const hasMeanZero =
        weights.every((weight) => e.inputs(weight).size === 0) &&
        vanishes(e, e.subtract(bracket, inner(e, weights, field))) &&
        vanishes(
          e,
          inner(
            e,
            weights,
            winding.map((turns) => number(turns)),
          ),
        );
      demand(hasMeanZero, "I2", "the Poisson bracket of two integrals is not shown to be 0 on the orbit");
    }
  }
}
