// A guess at u^(−1/q), by interpolation in fixed point. Lemma 2.1 verifies it, so no proof rests on this file.

import { sinCos } from "./entire.mjs";
import { bitLength, height, integerRoot, range, shifted } from "./integers.mjs";
import { withPrecision } from "./real.mjs";
import { pi } from "./scalars.mjs";
import { Series } from "./series.mjs";

/** @typedef {{bits: bigint, cos: bigint[], sin: bigint[]}} Circle 2^bits cos and sin of 2πk/N, for k < N/2 */

/** @type {Map<string, Circle>} */
const circles = new Map();

/** @param {number} logPoints @param {number} precision */
function circleOf(logPoints, precision) {
  const key = `${logPoints} ${precision}`;
  let circle = circles.get(key);
  if (!circle) {
    const bits = BigInt(precision + logPoints);
    const turn = withPrecision(Number(bits) + 8, () => sinCos(pi().shift(1 - logPoints)));
    const [c, s] = [turn.cos.at(-bits).m, turn.sin.at(-bits).m];
    const [cos, sin] = [[1n << bits], [0n]];
    for (let k = 1; 2 * k < 1 << logPoints; k++) {
      cos.push((cos[k - 1] * c - sin[k - 1] * s) >> bits);
      sin.push((sin[k - 1] * c + cos[k - 1] * s) >> bits);
    }
    if (circles.size > 16) circles.clear();
    circles.set(key, (circle = { bits, cos, sin }));
  }
  return circle;
}

/**
 * Hartley's transform Σ_k x_k cas(2πjk/N), which is its own inverse but for a factor N.
 * @param {bigint[]} x @param {Circle} circle @returns {bigint[]}
 */
function hartley(x, circle) {
  if (x.length === 1) return x;
  if (x.length === 2) return [x[0] + x[1], x[0] - x[1]];
  const half = x.length >> 1;
  const stride = circle.cos.length / half;
  const even = hartley(
    x.filter((_, k) => k % 2 === 0),
    circle,
  );
  const odd = hartley(
    x.filter((_, k) => k % 2 === 1),
    circle,
  );
  const result = new Array(x.length);
  for (let j = 0; j < half; j++) {
    const turned = (circle.cos[j * stride] * odd[j] + circle.sin[j * stride] * odd[(half - j) % half]) >> circle.bits;
    result[j] = even[j] + turned;
    result[j + half] = even[j] - turned;
  }
  return result;
}

/**
 * An exact series near u^(−1/q), or null if a sample of u is outside the domain.
 * @param {import("./series.mjs").Algebra} algebra @param {Series} u of sign +1 @param {number} q
 */
export function guessInverseRoot(algebra, u, q) {
  const harmonics = u.h.length === 1 ? 0 : algebra.harmonics;
  const logPoints = bitLength(BigInt(2 * harmonics));
  const points = 1 << logPoints;
  const bits = algebra.precision + 32;
  const circle = circleOf(logPoints, bits);
  /** @param {number} k */
  const place = (k) => k & (points - 1);

  const e = q * Math.floor((u.e + height(u.h) - bits) / q);
  const folded = new Array(points).fill(0n);
  shifted(u.h, u.e - e).forEach((value, i) => (folded[place(i - (u.h.length >> 1))] += value));
  const samples = hartley(folded, circle);
  if (samples.some((value) => value === 0n || (q > 1 && value < 0n))) return null;

  const scale = bits + Math.ceil(bits / q);
  const one = 1n << BigInt(q * scale);
  const spectrum = hartley(
    samples.map((value) => integerRoot(one / value, q)),
    circle,
  );
  const even = u.isEven();
  const h = range(2 * harmonics + 1).map((i) => spectrum[place(even ? Math.abs(i - harmonics) : i - harmonics)]);
  return algebra.round(new Series(h, -scale - e / q - logPoints)).centre();
}
