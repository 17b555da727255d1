// Radii polynomials (theorem 4.1), and the record of the inequalities that a theorem prints.

import { decimal } from "../output/decimal.mjs";
import { demand, failure } from "../refusal.mjs";

/** @typedef {import("../numbers/real.mjs").Real} Real */
/** @typedef {import("../reading/certificate.mjs").Claim} Claim */

/** Y + Z1 r + Z2 r². @param {Claim} claim */
export const radiiPolynomial = ({ Y, Z1, Z2, r }) => Y.add(Z1.add(Z2.mul(r)).mul(r));

export class Ledger {
  constructor() {
    /** @type {{condition: string, name: string, value: Real, bound: Real}[]} */
    this.inequalities = [];
  }

  /** @param {string} condition @param {string} name @param {Real} value @param {Real} bound */
  below(condition, name, value, bound) {
    if (!value.isBelow(bound))
      throw failure(condition, `${name} = ${decimal(value, 6, "up")} is not below ${decimal(bound, 6, "down")}`);
    this.inequalities.push({ condition, name, value, bound });
  }

  /** @param {string} condition @param {{Y: Real, Z1: Real, Z2: Real}} computed none negative @param {Claim} claim */
  dominated(condition, computed, claim) {
    for (const name of /** @type {const} */ (["Y", "Z1", "Z2"]))
      this.below(condition, name, computed[name], claim[name]);
  }

  /** @param {string} condition @param {Claim} claim */
  contracts(condition, claim) {
    demand(claim.r.isPositive(), condition, "the radius is not positive");
    this.below(condition, "Y + Z1 r + Z2 r^2", radiiPolynomial(claim), claim.r);
  }
}
