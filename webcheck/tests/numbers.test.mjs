import assert from "node:assert/strict";
import { test } from "node:test";
import { inverseRoot, isPositive, seriesAtan, seriesErf, seriesLog } from "../numbers/analytic.mjs";
import { seriesExp, seriesExprel, seriesSinCos, sinCos } from "../numbers/entire.mjs";
import { abs, convolve, integerRoot, range } from "../numbers/integers.mjs";
import { exponential, inverse } from "../numbers/matrices.mjs";
import { Rational } from "../numbers/rational.mjs";
import { ONE, Real, ZERO, largest, sum, withPrecision } from "../numbers/real.mjs";
import { atan, erf, exp, log, pi } from "../numbers/scalars.mjs";
import { Algebra, Series } from "../numbers/series.mjs";
import { decimal, interval } from "../output/decimal.mjs";
import { resolventBound } from "../proof/frame.mjs";
import { flowBound, largestRise } from "../proof/linear.mjs";
import { derivative, integral, valueAt } from "../proof/polynomials.mjs";
import { random } from "./support.mjs";

const exactly = ({ m, e }) => new Rational(m).mul(Rational.of(2).pow(e));
const atMost = (a, b) => b.add(a.neg()).n >= 0n;
const holds = (ball, value) => atMost(exactly(ball.lower()), value) && atMost(value, exactly(ball.upper()));
const isNarrow = (ball, bits) => Real.of(ball.r, ball.e).isBelow(Real.of(1, -bits));
const fraction = (n, d) => Real.fraction(Rational.of(n, d));

test("real operations hold the exact results at the ends of their balls", () => {
  withPrecision(20, () => {
    for (let trial = 0; trial < 600; trial++) {
      const [a, b] = range(2).map(
        () => new Real(random(30), trial % 3 ? abs(random(24)) : 0n, random(trial % 2 ? 4 : 14)),
      );
      for (const [x, y] of [a.lower(), a.upper()].flatMap((end) =>
        [b.lower(), b.upper()].map((other) => [end, other].map(exactly)),
      )) {
        assert.ok(holds(a.add(b), x.add(y)) && holds(a.mul(b), x.mul(y)) && holds(a.hull(b), x) && holds(a.hull(b), y));
        assert.ok(b.holdsZero() || holds(a.div(b), x.mul(y.pow(-1n))));
        assert.ok(atMost(x, exactly(largest([a, b]))) && atMost(x.neg(), exactly(a.bound())));
        assert.ok(!a.isBelow(b) || !atMost(y, x));
        const root = a.sqrt();
        assert.ok(x.n < 0n || (atMost(exactly(root.lower()).pow(2n), x) && atMost(x, exactly(root.upper()).pow(2n))));
      }
    }
  });
});

test("integer roots and polynomial products are exact", () => {
  for (let q = 1; q <= 16; q++) {
    const root = abs(random(20 * q)) + 1n;
    assert.equal(integerRoot(root ** BigInt(q), q), root);
    assert.equal(integerRoot(root ** BigInt(q) - 1n, q), root - 1n);
  }
  const extreme = range(32).map(() => 2n ** 285n - 1n);
  const pairs = [
    [extreme, extreme.map((x) => -x)],
    ...range(20).map((k) => [range(k + 1).map(() => random(70)), range(7).map(() => random(k + 1))]),
  ];
  for (const [a, b] of pairs) {
    const schoolbook = range(a.length + b.length - 1).map((k) =>
      a.reduce((total, x, i) => total + x * (b[k - i] ?? 0n), 0n),
    );
    assert.deepEqual(convolve(a, b), schoolbook);
  }
});

test("constants have their known digits", () => {
  withPrecision(150, () => {
    const cases = [
      [pi(), "3.14159265358979323846264338327"],
      [exp(ONE), "2.71828182845904523536028747135"],
      [log(Real.of(10)), "2.30258509299404568401799145468"],
      [atan(Real.of(2)), "1.10714871779409050301706546017"],
      [erf(ONE), "0.842700792949714869341220635082"],
      [sinCos(ONE).sin, "0.84147098480789650665250232163"],
      [sinCos(ONE).cos, "0.540302305868139717400936607442"],
    ];
    for (const [value, digits] of cases) {
      assert.equal(decimal(value, 30, "down"), digits);
      assert.ok(isNarrow(value, 140));
    }
  });
});

test("functions at a low precision hold their values at a high one", () => {
  for (const f of [exp, atan, erf, (x) => log(x.mul(x)), (x) => sinCos(x).sin, (x) => sinCos(x).cos]) {
    for (let trial = 0; trial < 20; trial++) {
      const x = Real.of(random(24) | 1n, -20 - trial);
      assert.ok(
        holds(
          withPrecision(24, () => f(x)),
          exactly(withPrecision(200, () => f(x))),
        ),
      );
    }
  }
});

test("a multiplier of e^(-10^12) keeps its relative accuracy, and decimals round outward", () => {
  assert.deepEqual(interval(exp(Real.of(-(10n ** 12n))), 4), ["5.599e-434294481904", "5.6e-434294481904"]);
  assert.deepEqual(interval(fraction(-1, 3), 3), ["-0.334", "-0.333"]);
  assert.deepEqual(interval(ONE), ["1", "1"]);
  for (let trial = 0; trial < 200; trial++) {
    const x = Real.of(random(60), random(10));
    const [low, high] = interval(x, 1 + (trial % 25)).map(Rational.parse);
    assert.ok(atMost(low, exactly(x)) && atMost(exactly(x), high));
  }
});

function valueOf(f, theta) {
  const terms = f.h.map((value, i) => {
    const { sin, cos } = sinCos(theta.mul(Real.of(2 * i - f.h.length + 1, -1)));
    return sin.add(cos).mul(Real.of(value, f.e));
  });
  return sum(terms).widened(f.distance);
}

const SERIES_FUNCTIONS = {
  square: [(algebra, u) => algebra.mul(u, u), (x) => x.mul(x)],
  reciprocal: [(algebra, u) => inverseRoot(algebra, u, 1), (x) => x.inverse()],
  root: [(algebra, u) => inverseRoot(algebra, u, 4), (x) => x.sqrt().sqrt().inverse()],
  exp: [seriesExp, exp],
  log: [seriesLog, log],
  atan: [seriesAtan, atan],
  erf: [seriesErf, erf],
  sin: [(algebra, u) => seriesSinCos(algebra, u).sin, (x) => sinCos(x).sin],
  cos: [(algebra, u) => seriesSinCos(algebra, u).cos, (x) => sinCos(x).cos],
  exprel: [(algebra, u) => seriesExprel(algebra, u, 0), (x) => exp(x).sub(ONE).div(x)],
  "exprel's derivative": [
    (algebra, u) => seriesExprel(algebra, u, 1),
    (x) => exp(x).mul(x.sub(ONE)).add(ONE).div(x.mul(x)),
  ],
};

for (const [name, [ofSeries, ofNumber]] of Object.entries(SERIES_FUNCTIONS)) {
  test(`${name} of a series holds its values, on a ball and with too few harmonics or bits`, () => {
    withPrecision(128, () => {
      const theta = fraction(7, 10);
      for (const u of [new Series([1n, -3n, 40n, 5n, -2n], -5), new Series([3n, 20n, 3n], -5)]) {
        const x = valueOf(u, theta);
        const sharp = valueOf(ofSeries(new Algebra(80, 48, 0), u), theta);
        assert.ok(isNarrow(sharp, 50) && holds(sharp, exactly(ofNumber(x))));
        for (const poor of [new Algebra(80, 3, 0), new Algebra(16, 20, 1)])
          assert.ok(holds(valueOf(ofSeries(poor, u), theta), exactly(ofNumber(x))));
        const onBall = valueOf(ofSeries(new Algebra(60, 20, 0), u.widened(Real.of(1, -8))), theta);
        for (const step of [-1, 1]) assert.ok(holds(onBall, exactly(ofNumber(x.add(Real.of(step, -8))))));
      }
    });
  });
}

test("the norm is at least the sum of the weighted moduli of the Fourier coefficients", () => {
  for (let trial = 0; trial < 100; trial++) {
    const [x, y] = [random(12), random(12)];
    const norm = exactly(new Algebra(30, 5, 2).norm(new Series([x, 0n, y], 0)));
    assert.ok(atMost(Rational.of(81n * 2n * (x * x + y * y)), norm.pow(2n)));
  }
});

test("a series that touches 0 is neither positive nor a divisor", () => {
  const algebra = new Algebra(60, 8, 0);
  assert.ok(isPositive(algebra, new Series([50n, 101n, 0n], 0)));
  assert.ok(isPositive(algebra, new Series([10n, 20n, 31n, 20n, 10n], 0)));
  assert.ok(!isPositive(algebra, new Series([1n, 2n, 1n], 0)));
  assert.throws(() => inverseRoot(algebra, new Series([3n, 4n, 1n], 0), 1), /A4/);
});

test("matrix bounds hold known values", () => {
  const shear = [
    [ZERO, Real.of(10_000)],
    [ZERO, ZERO],
  ];
  assert.ok(holds(exponential(shear)[0][1], Rational.of(10_000)));
  assert.ok(Real.of(10_000).isBelow(flowBound(shear)) && flowBound(shear).isBelow(Real.of(10_002)));
  assert.ok(holds(inverse([[Real.of(3).widened(Real.of(1, -1))]], "N4", "it")[0][0], Rational.of(2, 5)));
  assert.throws(
    () =>
      inverse(
        [
          [ONE, ONE],
          [ONE, ONE.widened(Real.of(1, -50))],
        ],
        "N4",
        "it",
      ),
    /N4/,
  );
  const rotation = (speed) => [
    [ZERO, speed],
    [speed.neg(), ZERO],
  ];
  assert.throws(() => resolventBound(rotation(Real.of(7, -1)), -1, false), /V3/);
  assert.ok(Real.of(512).isBelow(resolventBound(rotation(Real.of(3073, -10)), 1, false)));
});

test("the calculus of a piece is that of x² on a quarter of the period", () => {
  const square = new Series([1n, 0n, 2n, 0n, 1n], -2);
  assert.ok(holds(integral(square, 2), Rational.of(1, 12)));
  assert.ok(holds(valueAt(square, Rational.of(1, 3)), Rational.of(1, 9)));
  assert.ok(holds(valueAt(derivative(square, 2), Rational.of(1, 3)), Rational.of(-16, 3)));
});

test("a rate's largest rise may span the end of the period", () => {
  const rate = [4n, -40n, -40n, 8n].map((value) => ({ b: new Series([value], 0), depth: 2 }));
  assert.ok(holds(largestRise(rate), Rational.of(3)));
});
