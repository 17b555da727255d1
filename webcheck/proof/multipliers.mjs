// From the eigenvalues of B to multipliers, their kinds, their bundles and the stability: section 9, from theorem 9.2
// on.

import { sinCos } from "../numbers/entire.mjs";
import { apply } from "../numbers/matrices.mjs";
import { ONE, Real, ZERO, modulusBound, sum } from "../numbers/real.mjs";
import { exp, pi } from "../numbers/scalars.mjs";
import { demand } from "../refusal.mjs";
import { complexProduct } from "./spectrum.mjs";

/** @typedef {import("./spectrum.mjs").Complex} Complex */
/** @typedef {import("./spectrum.mjs").Eigenspace} Eigenspace */
/** @typedef {import("../language/system.mjs").System} System */
/** @typedef {import("../reading/certificate.mjs").Kind} Kind */
/**
 * @typedef {object} Multiplier
 * @property {Complex} multiplier
 * @property {Complex} exponent
 * @property {Kind} kind
 * @property {boolean | null} orientable
 * @property {boolean} separated false for the fast multipliers of the weaker theorem
 * @property {Complex[][]} subspace a basis at the time 0, with one vector for each multiplier held
 */

const EXACTLY_ONE = { re: ONE, im: ZERO };

/** @param {Complex} a @param {Complex} b */
const areApart = (a, b) => a.re.isApartFrom(b.re) || a.im.isApartFrom(b.im);

/** σ e^(turn · λ). @param {number} sign @param {Real} turn @param {Complex} lambda @returns {Complex} */
function multiplierOf(sign, turn, { re, im }) {
  const modulus = exp(re.mul(turn)).mul(Real.of(sign));
  const { sin, cos } = sinCos(im.mul(turn));
  return { re: modulus.mul(cos), im: modulus.mul(sin) };
}

/**
 * The first of the rules that applies.
 * @param {System} system @param {Eigenspace} space @param {Real} turn @param {Complex[]} others @returns {Kind}
 */
function kindOf(system, { claim, lambda, basis }, turn, others) {
  /** @param {Complex} value */
  const meetsNoOther = (value) => others.every((other) => areApart(other, value));
  const nearZero = modulusBound(lambda.re, lambda.im).mul(turn).isBelow(Real.of(3));
  if (basis.length === system.trivial && meetsNoOther(EXACTLY_ONE) && nearZero) return "trivial";
  if (lambda.re.isNegative()) return "stable";
  if (lambda.re.isPositive()) return "unstable";
  if (system.normPreserving) return "neutral";
  const reflected = () => multiplierOf(claim.sign, turn, { re: lambda.re.neg(), im: lambda.im });
  return system.symplectic && basis.length === 1 && meetsNoOther(reflected()) ? "neutral" : "undecided";
}

/**
 * A vector times an exact number, which gives it about the length 1 and a positive largest entry.
 * @param {Complex[]} vector
 */
function normalised(vector) {
  const centres = vector.map(({ re, im }) => ({ re: re.midpoint(), im: im.midpoint() }));
  const squares = centres.map(({ re, im }) => re.mul(re).add(im.mul(im)));
  const best = squares.reduce((most, square, i) => (squares[most].isBelow(square) ? i : most), 0);
  if (!squares[best].isPositive()) return vector;
  const size = sum(squares).mul(squares[best]).sqrt().inverse();
  const factor = { re: centres[best].re.mul(size).midpoint(), im: centres[best].im.mul(size).midpoint().neg() };
  return vector.map((entry) => complexProduct(entry, factor));
}

/**
 * U(0) v; for a real eigenvalue its real part, if that is certainly not 0.
 * @param {Real[][]} U @param {Complex[]} v @param {boolean} real
 */
function bundle(U, v, real) {
  const [re, im] = [
    apply(
      U,
      v.map((entry) => entry.re),
    ),
    apply(
      U,
      v.map((entry) => entry.im),
    ),
  ];
  const realPartSuffices = real && re.some((entry) => !entry.holdsZero());
  return re.map((entry, i) => ({ re: entry, im: realPartSuffices ? ZERO : im[i] }));
}

/**
 * The one enclosure of theorem M.13. An exponent's imaginary part can be taken within π/τ of 0.
 * @param {{low: Real, high: Real}} growth @param {Real[][]} U @param {number} size @param {Real} period
 * @returns {Multiplier}
 */
export function fastMultipliers({ low, high }, U, size, period) {
  const side = ZERO.widened(exp(high));
  return {
    multiplier: { re: side, im: side },
    exponent: { re: low.hull(high).div(period), im: ZERO.widened(pi().div(period)) },
    kind: high.isNegative() ? "stable" : "undecided",
    orientable: null,
    separated: false,
    subspace: U.slice(-size).map((_, j) => U.map((row) => ({ re: row[U.length - size + j], im: ZERO }))),
  };
}

/**
 * Conditions S4 and S6.
 * @param {System} system @param {Eigenspace[]} spaces @param {Multiplier[]} fast none or one
 * @param {Real[][]} U at the time 0 @param {Real} turn @param {Real} scale κ @returns {Multiplier[]}
 */
export function classify(system, spaces, fast, U, turn, scale) {
  const rectangles = [
    ...spaces.map(({ claim, lambda }) => multiplierOf(claim.sign, turn, lambda)),
    ...fast.map(({ multiplier }) => multiplier),
  ];
  const separated = spaces.map((space, index) => {
    const multiplier = rectangles[index];
    const others = rectangles.filter((_, other) => other !== index);
    demand(
      others.every((other) => areApart(other, multiplier)),
      "S4",
      "two enclosures of multipliers overlap",
    );
    const kind = kindOf(system, space, turn, others);
    demand(
      [kind, "undecided"].includes(space.claim.kind),
      "S6",
      `a multiplier is claimed to be ${space.claim.kind}, but is ${kind}`,
    );

    const conjugate = { re: multiplier.re, im: multiplier.im.neg() };
    const simpleAndReal =
      space.real || (space.basis.length === 1 && others.every((other) => areApart(other, conjugate)));
    const vectors = space.basis.map((v) => bundle(U, v, space.real));
    const onCircle = kind === "trivial" || kind === "neutral";
    return {
      multiplier: kind === "trivial" ? EXACTLY_ONE : multiplier,
      exponent: {
        re: onCircle ? ZERO : space.lambda.re.div(scale),
        im: kind === "trivial" ? ZERO : space.lambda.im.div(scale),
      },
      kind,
      orientable: simpleAndReal && !multiplier.re.holdsZero() ? multiplier.re.isPositive() : null,
      separated: true,
      subspace: vectors.length === 1 ? vectors.map(normalised) : vectors,
    };
  });
  /** @param {Real} a @param {Real} b */
  const order = (a, b) => Math.sign(Number(a.midpoint().sub(b.midpoint()).m));
  return [...separated, ...fast].sort(
    (a, b) => order(a.exponent.re, b.exponent.re) || order(a.multiplier.im, b.multiplier.im),
  );
}

/** @param {System} system @param {Multiplier[]} spectrum */
export function stabilityOf(system, spectrum) {
  const kinds = spectrum.map(({ kind }) => kind).filter((kind) => kind !== "trivial");
  if (kinds.includes("unstable")) return "unstable";
  if (kinds.every((kind) => kind === "neutral")) return "neutral";
  return !system.symplectic && kinds.every((kind) => kind === "stable") ? "stable" : "undecided";
}
