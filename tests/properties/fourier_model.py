"""Fourier series as plain complex coefficients, sharing no arithmetic with the checker, and strategies for balls.

A function is a dict from j to the coefficient of exp(ijθ/2).
"""

from flint import acb, arb, ctx, fmpq, fmpz
from hypothesis import strategies as st

from checker.numbers.series import Series, Space

# The model's own rounding is then far below anything that the checker rounds.
MODEL_BITS = 1200
NEGLIGIBLE = arb((1, -900))


def as_checker(space):
    """The working precision that `verify` sets."""
    return ctx.workprec(space.precision + 32)


def ball(space, h, exponent=0, error=0):
    return Series(space, [fmpz(entry) for entry in h], exponent, arb(error))


def add(*functions):
    result = {}
    for function in functions:
        for j, c in function.items():
            result[j] = result.get(j, 0) + c
    return result


def scale(factor, f):
    return {j: c * factor for j, c in f.items()}


def multiply(f, g):
    return add(*({i + j: a * b for j, b in g.items()} for i, a in f.items()))


def centre_of(series):
    waves = []
    for position, h in enumerate(series.h):
        j, half = 2 * position + 1 - len(series.h), arb((h, series.exponent - 1))
        waves += [{j: acb(half, -half)}, {-j: acb(half, half)}]
    return add(*waves)


def norm_of(f, decay):
    return sum((abs(c) * (1 + abs(j)) ** decay for j, c in f.items()), arb(0))


def value_of(f, theta):
    return sum((c * acb(0, theta * j / 2).exp() for j, c in f.items()), acb(0))


def at_most(value, bound):
    """value ≤ bound, but for the model's rounding, which would otherwise hide equality on a ball's boundary."""
    return value <= bound + NEGLIGIBLE


def assert_holds(series, f):
    assert {j % 2 for j in f} <= {int(series.sign == -1)}
    distance = norm_of(add(f, scale(-1, centre_of(series))), series.space.decay)
    assert series.error.is_finite()
    assert at_most(distance, series.error.lower())


spaces = st.builds(Space, st.sampled_from([16, 17, 24, 64]), st.integers(1, 5), st.integers(0, 3))
signs = st.sampled_from([1, -1])
# Tests draw one seeded generator and build from it: that is ten times as fast as a draw for each coefficient.
generators = st.randoms(use_true_random=True)


def some_ball(random, space, sign, exponents=(0, 0, 0, 1, -3, 20, -20, -45, -150)):
    """Constants, single waves and positive coefficients come often, since the lemmas are sharp on them."""
    shortest, bits = 1 if sign == 1 else 2, random.choice([2, 7, space.precision, space.precision + 15])
    length = random.choice([shortest, random.randrange(shortest, 2 * space.harmonics + 2, 2)])
    h = [random.choice([2**bits - 1, random.getrandbits(bits)]) for _ in range(length)]
    shape = random.choice(["positive", "positive", "mixed", "mixed", "single", "single", "sparse", "zero"])
    single = random.choice([0, length - 1, random.randrange(length)])
    factors = {
        "positive": lambda _: 1,
        "mixed": lambda _: random.choice([1, -1]),
        "single": lambda place: random.choice([1, -1]) * (place == single),
        "sparse": lambda _: random.choice([0, 0, 1, -1]),
        "zero": lambda _: 0,
    }
    size = random.choice(exponents)
    error = arb((random.randrange(1, 2**20), size - random.choice([18, 22, 30]))) if random.random() < 0.6 else 0
    return ball(space, [entry * factors[shape](place) for place, entry in enumerate(h)], size - bits, error)


def boundary_point(random, series, real=False):
    """A function whose distance from the centre is the ball's whole radius."""
    odd, shares = int(series.sign == -1), random.choice([[1], [1], [fmpq(1, 4), fmpq(3, 4)]])
    steps = []
    for share, k in zip(shares, [random.choice([0, 0, 0, 1, -1, 3]), 7], strict=False):
        j = 2 * k + odd
        phase = acb(random.choice([1, 1, -1] if real and j == 0 else [1, 1, 1, -1, -1, 1j, -1j]))
        c = phase * series.error * share / (1 + abs(j)) ** series.space.decay
        steps += [{j: c / 2}, {-j: c.conjugate() / 2}] if real else [{j: c}]
    return add(centre_of(series), *steps)
