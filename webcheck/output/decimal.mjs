// Balls as decimal text, rounded outward.

import { abs, bitLength } from "../numbers/integers.mjs";
import { Real, withPrecision } from "../numbers/real.mjs";

/** About log₁₀ 2^bits. @param {bigint} bits */
const digitsIn = (bits) => (bits * 30102999566398119521n) / 10n ** 20n;

/** @param {Real} x @param {bigint} power */
const timesPowerOfTen = (x, power) => (power < 0n ? x.div(Real.of(10).pow(-power)) : x.mul(Real.of(10).pow(power)));

/** mantissa · 10^power. @param {bigint} mantissa positive @param {bigint} power */
function written(mantissa, power) {
  const all = String(mantissa);
  const digits = all.replace(/0+$/, "");
  const exponent = power + BigInt(all.length - 1);
  if (exponent < -6n || exponent > 20n)
    return `${digits[0]}${digits.length > 1 ? "." : ""}${digits.slice(1)}e${exponent > 0n ? "+" : ""}${exponent}`;
  const point = Number(exponent) + 1;
  if (point <= 0) return `0.${"0".repeat(-point)}${digits}`;
  return digits.length <= point ? digits.padEnd(point, "0") : `${digits.slice(0, point)}.${digits.slice(point)}`;
}

/**
 * A decimal of that many digits, at least or at most every point of the ball.
 * @param {Real} ball @param {number} digits @param {"up" | "down"} direction @returns {string}
 */
export function decimal(ball, digits, direction) {
  const x = direction === "up" ? ball.upper() : ball.lower();
  if (x.isZero()) return "0";
  if (x.isNegative()) return `-${decimal(x.neg(), digits, direction === "up" ? "down" : "up")}`;
  return withPrecision(4 * digits + bitLength(x.m) + bitLength(x.e) + 64, () => {
    let power = 0n;
    for (let step = digitsIn(x.top()); step !== 0n; step = digitsIn(timesPowerOfTen(x, -power).top())) {
      power += step;
      if (abs(step) < 10n ** 15n) break;
    }
    power -= BigInt(digits + 3);
    const { m, r } = timesPowerOfTen(x, -power).at(0n);
    const excess = BigInt(Math.max(String(m).length - digits, 0));
    const unit = 10n ** excess;
    return written(direction === "up" ? (m + r + unit - 1n) / unit : (m - r) / unit, power + excess);
  });
}

/** Its ends, to a few more digits than are known. @param {Real} x */
export function interval(x, mostDigits = Infinity) {
  const known = Number(digitsIn(BigInt(Math.max(bitLength(x.m) - bitLength(x.r), 0))));
  const digits = Math.min(known + 6, mostDigits);
  return [decimal(x, digits, "down"), decimal(x, digits, "up")];
}

/**
 * A value rounded up and a larger bound rounded down, to six digits or to as many more as keep them apart.
 * @param {Real} value @param {Real} bound
 */
export function keptApart(value, bound) {
  const gap = withPrecision(bitLength(value.m) + bitLength(bound.m) + 64, () => bound.lower().sub(value.upper()));
  const digits = Math.max(6, Number(digitsIn(bound.top() - gap.top())) + 4);
  return { value: decimal(value, digits, "up"), bound: decimal(bound, digits, "down") };
}
