import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { judge } from "../output/report.mjs";
import { DEFAULT_LIMITS } from "../reading/limits.mjs";
import { FROZEN, bin, frozenBytes, judgeChanged, plusOne, stored } from "./support.mjs";

for (const version of ["v1", "v2"]) {
  for (const file of readdirSync(new URL(version, FROZEN)).filter((name) => name.endsWith(".msgpack"))) {
    const name = `${version}/${file.replace(".msgpack", "")}`;
    const expected = /-(frame|mesh)$/.test(name) && !/branch|interval|manifold/.test(name) ? "proved" : "not supported";
    test(`${name} is ${expected}`, () => {
      const outcome = judge(frozenBytes(name), DEFAULT_LIMITS);
      assert.equal(outcome.verdict, expected, outcome.reason);
    });
  }
}

const [LORENZ, LINEAR, MESH] = ["v1/lorenz-frame", "v1/linear-frame", "v2/autonomous-mesh"];
const TINY = stored(1, -900);

/** The same curve, gone round twice. */
function twice(series) {
  series.h = series.h.flatMap((value) => [value, bin(0)]).slice(0, -1);
}

function doubleThePeriod({ arithmetic, orbit, floquet }) {
  [...orbit.x_bar.gamma, ...floquet.x_bar.V.flat(), ...floquet.A_m.P.flat()].forEach(twice);
  arithmetic.harmonics *= 2n;
  floquet.A_m.harmonics *= 2n;
  for (const number of [orbit.x_bar.kappa, ...floquet.x_bar.B.flat(2)]) number[1] += 1n;
  Object.assign(orbit.bounds, { Y: stored(1, -80), Z1: stored(1, -10), Z2: stored(1, 40) });
  orbit.radius = stored(1, -79);
}

const FORGERIES = [
  ["O2", "another parameter", LORENZ, (c) => (c.system.parameters.sigma = "10.00000000000000000001")],
  ["O2", "a small Y", LORENZ, (c) => (c.orbit.bounds.Y = TINY)],
  ["O2", "a small Z1", LORENZ, (c) => (c.orbit.bounds.Z1 = TINY)],
  ["O2", "a negative Z2", LORENZ, (c) => (c.orbit.bounds.Z2 = stored(-1))],
  ["O2", "another level", "v1/hamiltonian-frame", (c) => (c.system.level += " + 1e-20")],
  ["O2", "another winding", "v2/angle-mesh", (c) => (c.system.winding = c.system.winding.map((turns) => -turns))],
  ["O3", "a radius outside the ball", LORENZ, (c) => (c.orbit.radius = stored(1))],
  ["O4", "a small radius", LORENZ, (c) => (c.orbit.radius = c.orbit.bounds.Y)],
  ["O1", "a first block that is not 0", LORENZ, (c) => (c.floquet.x_bar.B[0] = [[TINY]])],
  ["O1", "a rate in the first block", MESH, (c) => (c.floquet.x_bar.rates[0][0] = [-900, [bin(1)]])],
  ["O7", "a doubled period", LORENZ, doubleThePeriod],
  ["V1", "a column of two signs", LORENZ, (c) => c.floquet.x_bar.V[1][1].h.pop()],
  ["V2", "a wrong inverse", LORENZ, (c) => c.floquet.A_m.P.reverse()],
  [
    "M1",
    "a jump in the orbit",
    MESH,
    ({ orbit: { x_bar } }) => (x_bar.gamma[1][0][1][0] = plusOne(x_bar.gamma[1][0][1][0])),
  ],
  ["M1", "a wrong sign", MESH, (c) => (c.floquet.x_bar.blocks.at(-1).sign *= -1n)],
  [
    "M2",
    "a wave of twice the period",
    "v2/forced-mesh",
    (c) => (c.system.equations[0] += ` + 1e-99*cos(pi*t/(${c.system.forcing_period}))`),
  ],
  ["M7", "a fast block that grows", "v2/weaker-mesh", (c) => c.floquet.x_bar.fast.b.fill([30, [bin(1)]])],
  ["N1", "an uncertainty in a weighted norm", "v1/uncertain-frame", (c) => (c.arithmetic.decay = 1)],
  ["N2", "a larger uncertainty", "v1/uncertain-frame", (c) => (c.system.uncertainty.epsilon = "-3e-9")],
  ["N2", "a small Z2", MESH, (c) => (c.floquet.bounds.Z2 = stored(2))],
  ["N3", "a small radius", LINEAR, (c) => (c.floquet.radius = TINY)],
  ["S1", "a missing enclosure", LORENZ, (c) => c.eigen_enclosures.pop()],
  ["S2", "a small basis radius", LORENZ, (c) => (c.eigen_enclosures[0].basis_radius = TINY)],
  ["S3", "a small disc", LORENZ, (c) => (c.eigen_enclosures[0].radius = TINY)],
  ["S3", "a huge disc", LORENZ, (c) => (c.eigen_enclosures[0].radius = stored(1))],
  ["S4", "discs that overlap", LORENZ, (c) => c.eigen_enclosures.forEach((disc) => (disc.radius = stored(1, -4)))],
  ["S6", "a wrong kind", LORENZ, (c) => c.eigen_enclosures.forEach((disc) => (disc.kind = "stable"))],
  ["S6", "a skew system in version 1", "v2/skew-frame", (c) => (c.version = 1)],
  ["A4", "a divisor that cancels", LINEAR, (c) => (c.system.equations[0] += " + y/y - 1")],
  ["A4", "an unused logarithm", LORENZ, (c) => c.system.definitions.push(["unused", "log(-1 - x^2)"])],
  ["E1", "a drift", LINEAR, (c) => (c.system.equations[0] += " + 1e-99*t*y")],
  ["E2", "a negative period", LINEAR, (c) => (c.system.forcing_period = "-pi")],
  [
    "E3",
    "a guard that switches",
    LORENZ,
    (c) => ((c.version = 2), (c.system.signs = [1]), c.system.definitions.push(["unused", "abs(z - 23)"])),
  ],
  [
    "I1",
    "a quantity that drifts",
    "v2/integral-frame",
    (c) => (c.system.integrals[0].expression += ` + 1e-99*${c.system.variables[0]}`),
  ],
];

for (const [condition, what, name, change] of FORGERIES) {
  test(`${what} fails ${condition}`, () => {
    const { verdict, reason } = judgeChanged(name, change);
    assert.equal(verdict, "not proved", reason);
    assert.match(reason, new RegExp(`condition ${condition} fails`));
  });
}

const MALFORMED = [
  [/upgrade/, LORENZ, (c) => (c.version = 3)],
  [/not have the key "extra"/, LORENZ, (c) => (c.orbit.extra = 1)],
  [/not have the key "winding"/, LORENZ, (c) => (c.system.winding = [1, 0, 0])],
  [/must be "frame"/, MESH, (c) => (c.version = 1)],
  [/at most the arithmetic's/, MESH, (c) => (c.orbit.bounds.precision = c.arithmetic.precision + 1n)],
  [/at most the arithmetic's/, MESH, (c) => (c.orbit.bounds.harmonics = c.arithmetic.harmonics + 1n)],
  [/sum to 1/, MESH, (c) => (c.floquet.x_bar.depths[0] += 1n)],
  [/exactly when the system is linear/, LINEAR, (c) => (c.system.equations[0] += " + y^2")],
  [/pick one orbit/, "v1/hamiltonian-frame", (c) => delete c.system.level],
  [/--limit power=N/, LORENZ, (c) => (c.system.equations[0] = "x^1000000000")],
  [/--limit expression_size=N/, LORENZ, (c) => (c.system.equations[0] = "7^1000000000")],
  [/--limit expression_depth=N/, LORENZ, (c) => (c.system.equations[0] = `${"(".repeat(101)}x${")".repeat(101)}`)],
  [/--limit work=N/, LORENZ, (c) => (c.floquet.x_bar.B[1] = [[stored(1, 200_000)]])],
  [/--limit work/, LORENZ, (c) => Object.assign(c.arithmetic, { harmonics: 200_000, precision: 1000 })],
  [/--limit exponent=N/, LORENZ, (c) => (c.orbit.radius = stored(1, -200_001))],
];

for (const [expected, name, change] of MALFORMED) {
  test(`a malformed file is told ${expected}`, () => {
    const { verdict, reason } = judgeChanged(name, change);
    assert.equal(verdict, "malformed", reason);
    assert.match(reason, expected);
  });
}

test("branches and manifolds are not supported", () => {
  for (const key of ["branch", "manifolds"])
    assert.equal(judgeChanged(MESH, (c) => (c[key] = [])).verdict, "not supported");
});

test("the reader refuses what the format leaves out of msgpack", () => {
  const cases = {
    "": /ends/,
    "81a161c3": /boolean/,
    "81a161ca00000000": /float/,
    "81a0c0": /empty/,
    "8101c0": /not a text/,
    "82a161c0a161c0": /twice/,
    "80c0": /after/,
    "81a1ffc0": /UTF-8/,
    ddffffffff: /more than/,
    [`${"91".repeat(17)}c0`]: /nested/,
  };
  for (const [hex, expected] of Object.entries(cases)) {
    const { verdict, reason } = judge(Buffer.from(hex, "hex"), DEFAULT_LIMITS);
    assert.equal(verdict, "malformed");
    assert.match(reason, expected);
  }
});

test("a theorem prints its expressions with regular spaces", () => {
  const padded = `  1+x*  2${" ".repeat(500)}-( -x )/ 3 ^ - 2+ + 1e-3--x`;
  const { theorem } = judgeChanged(LORENZ, (c) => c.system.definitions.push(["a", padded]));
  assert.deepEqual(theorem.statement.definitions, [["a", "1 + x*2 - (-x)/3^-2 + +1e-3 - -x"]]);
});
