// The values of a system's expressions on a ball of curves.

import { inverseRoot, isPositive, seriesAtan, seriesErf, seriesLog } from "../numbers/analytic.mjs";
import { seriesExp, seriesExprel, seriesSinCos } from "../numbers/entire.mjs";
import { Real, workingPrecision } from "../numbers/real.mjs";
import { pi } from "../numbers/scalars.mjs";
import { Algebra, Series, UNIT } from "../numbers/series.mjs";
import { demand } from "../refusal.mjs";

/** @typedef {import("../language/sums.mjs").Sum} Sum */
/** @typedef {import("../language/system.mjs").System} System */
/** @typedef {(algebra: Algebra, m: number) => {sin: Series, cos: Series}} Waves the sine and the cosine of mθ/2 */

export class Evaluation {
  /** @param {System} system @param {Algebra} algebra @param {Series[]} curve @param {Waves} waves */
  constructor(system, algebra, curve, waves) {
    this.system = system;
    this.atoms = system.expressions.atoms;
    this.algebra = algebra;
    this.curve = curve;
    this.waves = waves;
    /** @type {Map<string, unknown>} */
    this.known = new Map();
  }

  /** Evaluates every atom and every divisor, even those that cancel (A4), and verifies the guards' signs (E3). */
  verifyDomain() {
    this.atoms.forEach(({ kind }, index) => {
      if (kind !== "time" && kind !== "unknown" && kind !== "group") this.atom(index);
    });
    for (const index of this.system.expressions.divisors) this.reciprocal(index);
    for (const { quantity, sign, text } of this.system.guards) {
      const value = this.value(quantity);
      const keepsSign = isPositive(this.algebra, sign === 1 ? value : value.neg());
      demand(keepsSign, "E3", `${text.slice(0, 200)} is not shown to stay ${sign === 1 ? "above" : "below"} 0`);
    }
    return this;
  }

  /** @template T @param {string} key @param {() => T} compute */
  once(key, compute) {
    if (!this.known.has(key)) this.known.set(key, compute());
    return /** @type {T} */ (this.known.get(key));
  }

  /** @param {Sum} expression @returns {Series} */
  value(expression) {
    return this.algebra.dot(
      expression.terms.map(({ coefficient, factors }) => [
        this.monomial(factors),
        Series.constant(Real.fraction(coefficient)),
      ]),
    );
  }

  /** @param {import("../language/sums.mjs").Factor[]} factors */
  monomial(factors) {
    let product = UNIT;
    let key = "product";
    for (const [index, power] of factors) {
      const factor = this.power(index, Number(power.n));
      key += ` ${index}^${power}`;
      product = product === UNIT ? factor : this.once(key, () => this.algebra.mul(product, factor));
    }
    return product;
  }

  /** @param {number} index @param {number} power not 0 */
  power(index, power) {
    const base = power > 0 ? this.atom(index) : this.reciprocal(index);
    return this.once(`power ${index} ${power}`, () => this.algebra.pow(base, Math.abs(power)));
  }

  /** @param {number} index */
  argument(index) {
    return this.once(`argument ${index}`, () => this.value(this.atoms[index].argument));
  }

  /** @param {number} index @returns {Series} */
  reciprocal(index) {
    const { kind, order } = this.atoms[index];
    return this.once(`reciprocal ${index}`, () =>
      kind === "root"
        ? inverseRoot(this.algebra, this.argument(index), order)
        : inverseRoot(this.algebra, this.atom(index), 1),
    );
  }

  /** @param {number} index @returns {Series} */
  atom(index) {
    return this.once(`atom ${index}`, () => {
      const { algebra } = this;
      const { kind, order, argument } = this.atoms[index];
      switch (kind) {
        case "variable":
          return this.curve[order];
        case "pi":
          return Series.constant(pi());
        case "sin wave":
        case "cos wave":
          return this.once(`wave ${order}`, () => this.waves(algebra, order))[kind === "sin wave" ? "sin" : "cos"];
        case "sin":
        case "cos":
          return this.once(`angle ${argument}`, () => seriesSinCos(algebra, this.argument(index)))[kind];
        case "group":
          return this.argument(index);
        case "root":
          return algebra.mul(this.argument(index), this.power(index, 1 - order));
        case "exp":
          return seriesExp(algebra, this.argument(index));
        case "exprel":
          return seriesExprel(algebra, this.argument(index), order);
        case "log":
          return seriesLog(algebra, this.argument(index));
        case "atan":
          return seriesAtan(algebra, this.argument(index));
        case "erf":
          return seriesErf(algebra, this.argument(index));
        default:
          throw new Error(`the atom ${kind} has no value`);
      }
    });
  }
}

/** The value of an expression with no variable and no time. @param {System} system @param {Sum} expression */
export function constantValue(system, expression) {
  const noWaves = () => {
    throw new Error("a constant has no waves");
  };
  return new Evaluation(system, new Algebra(workingPrecision(), 1, 0), [], noWaves).value(expression).mean();
}
