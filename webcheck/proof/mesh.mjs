// The mesh method's own part: docs/mesh.md, sections 2 and 4 to 6.

import { seriesSinCos } from "../numbers/entire.mjs";
import { gcd, range } from "../numbers/integers.mjs";
import { entrywise, norm, scaled, sylvester, transpose } from "../numbers/matrices.mjs";
import { Rational } from "../numbers/rational.mjs";
import { ONE, Real, largest, sum } from "../numbers/real.mjs";
import { pi } from "../numbers/scalars.mjs";
import { MINUS_UNIT, Series, UNIT } from "../numbers/series.mjs";
import { demand } from "../refusal.mjs";
import { blockDiagonal, columnSigns } from "./chart.mjs";
import { fastBound, flowBound, periodicBound, pinnedBound, totalOf } from "./linear.mjs";
import { box, derivative, integral, joins, valueAt } from "./polynomials.mjs";

/** @typedef {import("../numbers/series.mjs").Algebra} Algebra */
/** @typedef {import("./linear.mjs").Rate} Rate */
/** @typedef {{start: Rational, depth: number}} Span */

/** @param {number} depth */
const lengthAt = (depth) => new Rational(1n, 1n << BigInt(depth));

/**
 * The sine and cosine of mπs, where s = start + ℓ(1 − x)/2.
 * @param {Span} span @returns {import("./evaluation.mjs").Waves}
 */
function wavesOn({ start, depth }) {
  return (algebra, m) => {
    const fromStart = new Series([-1n, 2n, -1n], -2 - depth);
    const frequency = pi().mul(Real.of(m));
    const angle = algebra.keeping(algebra.precision + 20).dot([
      [fromStart, Series.constant(frequency)],
      [UNIT, Series.constant(frequency.mul(Real.fraction(start)))],
    ]);
    return seriesSinCos(algebra, angle);
  };
}

/**
 * Conditions M5 and M6.
 * @param {Span[]} spans @param {Series[][]} gamma @param {Real[][]} radii @param {bigint[]} winding
 */
function verifyLeastPeriod(spans, gamma, radii, winding) {
  const origin = gamma[0].map((f, i) => f.atZero().widened(radii[0][i]));
  /** @param {number} piece @param {(f: Series) => Real} enclose */
  const isApart = (piece, enclose) =>
    gamma[piece].some((f, i) => enclose(f).widened(radii[piece][i]).isApartFrom(origin[i]));

  const turns = winding.reduce(gcd, 0n);
  let most = turns;
  if (turns === 0n) {
    const depths = spans.filter((_, piece) => isApart(piece, box)).map(({ depth }) => depth);
    demand(depths.length > 0, "M5", "the orbit is not shown to be other than an equilibrium");
    most = 1n << BigInt(depths.reduce((a, b) => Math.min(a, b)));
  }
  demand(most <= 16 * spans.length, "M5", "too many shorter periods would have to be excluded");

  const composite = new Set();
  let piece = spans.length - 1;
  for (let p = 2n; p <= most; p++) {
    if (composite.has(p)) continue;
    for (let multiple = p * p; multiple <= most; multiple += p) composite.add(multiple);
    if (turns % p !== 0n) continue;
    while (spans[piece].start.n * p > spans[piece].start.d) piece--;
    const { start, depth } = spans[piece];
    const x = Rational.of(1).add(start.add(Rational.of(-1, p)).mul(new Rational(2n << BigInt(depth))));
    demand(
      isApart(piece, (f) => valueAt(f, x)),
      "M6",
      `1/${p} of the period is not shown to be no period`,
    );
  }
}

/**
 * b_f of lemma M.11 on one piece.
 * @param {Algebra} algebra @param {import("../reading/certificate.mjs").FastPiece} fast
 */
function fastRate(algebra, { F, b, G }) {
  const excess = entrywise(F, (entry, i, j) => {
    const symmetric = [
      [entry, UNIT.shift(-1)],
      [F[j][i], UNIT.shift(-1)],
    ];
    const square = G[i].map((factor, k) => [factor, G[j][k]]);
    return algebra.norm(algebra.dot([...symmetric, ...square, ...(i === j ? [[b, MINUS_UNIT]] : [])]));
  });
  return algebra.add(b, Series.constant(norm(excess)));
}

/**
 * @param {import("../reading/certificate.mjs").Certificate} certificate @param {Algebra} algebra
 * @returns {import("./chart.mjs").Chart}
 */
export function meshChart({ blocks, fastSigns, pieces }, algebra) {
  const signs = [...columnSigns(blocks), ...fastSigns];
  const last = pieces.length - 1;
  /** @param {number} piece */
  const after = (piece) => (piece === last ? 0 : piece + 1);
  const continuous = pieces.every(({ V }, piece) =>
    V.every((row, i) => row.every((f, j) => joins(f, pieces[after(piece)].V[i][j], piece === last ? signs[j] : 1))),
  );
  demand(continuous, "M1", "the frame V is not continuous and periodic up to its signs");

  let end = Rational.of(0);
  const spans = pieces.map(({ depth }) => {
    const start = end;
    end = end.add(lengthAt(depth));
    return { start, depth };
  });
  const rates = blocks.map((_, p) => pieces.map(({ rates: stored, depth }) => ({ b: stored[p], depth })));
  const fastPieces = pieces.flatMap(({ fast, depth }) => (fast ? [{ fast, depth }] : []));
  const fast = fastPieces.map(({ fast: stored, depth }) => ({ b: fastRate(algebra, stored), depth }));
  const d = fastSigns.length;
  /** @param {Rate} first @param {Rate} second */
  const difference = (first, second) =>
    first.map(({ b, depth }, piece) => ({ b: algebra.add(b, second[piece].b.neg()), depth }));

  return {
    pieces: pieces.map(({ V, P, depth, rates: stored, fast: fastPiece }, piece) => ({
      V,
      P,
      B: [
        ...blocks.map(({ N }, p) =>
          entrywise(N, (entry, i, j) =>
            i === j ? algebra.add(stored[p], Series.constant(entry)) : Series.constant(entry),
          ),
        ),
        ...(fastPiece ? [fastPiece.F] : []),
      ],
      derivative: (f) => derivative(f, depth),
      share: (f) => integral(f, depth),
      waves: wavesOn(spans[piece]),
    })),
    turn: ONE,
    drift: pi().shift(1),

    verifyCurve(gamma, trivial) {
      const closed = gamma.every((curve, piece) => curve.every((f, i) => joins(f, gamma[after(piece)][i])));
      demand(closed, "M1", "the orbit is not continuous and periodic");
      demand(trivial === 0 || rates[0].every(({ b }) => b.isZero()), "O1", "the first block must have the rate 0");
    },

    /** Lemma M.7. */
    orbitInverse(trivial) {
      const bounds = blocks.map(({ N, sign }, p) =>
        p === 0 && trivial > 0
          ? ONE.add(norm(N).shift(-2)).shift(-2).add(Real.of(trivial))
          : periodicBound(rates[p], N, sign),
      );
      return largest(d > 0 ? [...bounds, fastBound(fast, ONE, d)] : bounds);
    },

    verifyLeastPeriod: (gamma, radii, winding) => verifyLeastPeriod(spans, gamma, radii, winding),

    /** Lemmas M.9 and M.12. */
    floquetInverse() {
      const bounds = blocks.flatMap((first, p) =>
        blocks.map((second, q) => {
          const A = sylvester(first.N, second.N);
          return p === q ? pinnedBound(A) : periodicBound(difference(rates[p], rates[q]), A, first.sign * second.sign);
        }),
      );
      for (const p of range(d > 0 ? blocks.length : 0)) {
        const backwards = scaled(blocks[p].N, ONE.neg());
        bounds.push(
          fastBound(difference(fast, rates[p]), largest([flowBound(backwards), flowBound(transpose(backwards))]), d),
        );
      }
      return largest([ONE, ...bounds]);
    },
    rowFactor: signs.length,

    exponentMatrix: (r) =>
      blockDiagonal(
        blocks.map(({ N }, p) => {
          const total = totalOf(rates[p]);
          return entrywise(N, (entry, i, j) => (i === j ? entry.add(total) : entry).widened(r));
        }),
      ),

    /** Theorem M.13. */
    fastGrowth:
      d === 0
        ? null
        : (r) => {
            const sizes = fastPieces.map(({ fast: { F }, depth }) =>
              norm(entrywise(F, (f) => algebra.norm(f))).shift(-depth),
            );
            return {
              low: r.add(sum(sizes)).mul(Real.of(-d)),
              high: totalOf(fast)
                .add(r.mul(Real.of(d)))
                .upper(),
            };
          },
  };
}
