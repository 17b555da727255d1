"""A certificate's series, with no more digits and harmonics than its claims need."""

from checker.conditions import NotProved
from checker.frame.frame import Frame
from checker.numbers.series import SeriesMatrix, Space
from prover.claims.slack import SLACK, SLACK_BITS, TooCoarse
from prover.frame.fast import FastSpace, space_for
from prover.frame.fourier import UNCUT, chopped, moved, top_of
from prover.frame.newton import improved_coframe
from prover.frame.products import transposed
from prover.frame.sketch import SketchedFrame

# In units of the last digit.
_LEAST_HARMONIC = 16


def cut(vectors: SeriesMatrix, bits: int, space: Space, tight: bool) -> SeriesMatrix:
    """So many bits of each vector, or if `tight` of the largest. Then the last few harmonics go too: together they add
    less to the residual than the rounding does."""
    if not (tight and isinstance(space, FastSpace)):
        return [chopped(vector, bits, space) for vector in vectors]
    last_bit = max(map(top_of, vectors)) - bits
    return [[space.chopped(f, last_bit, _LEAST_HARMONIC) for f in vector] for vector in vectors]


def series_space(precision: int, harmonics: int, decay: int) -> Space:
    return Space(precision, harmonics, decay) if decay else space_for(precision, harmonics)


def with_short_coframe(frame: Frame, frame_bits: int, condition: int, decay: int) -> Frame:
    """P with just enough digits for ‖I - P V‖ < 1/SLACK. V has been cut to `frame_bits`."""
    length = max(len(entry.h) for row in frame.P for entry in row)
    bits = condition + 3 + SLACK_BITS + decay * length.bit_length()
    for _ in range(6):
        draft = space_for(bits + 8, UNCUT)
        P = [chopped(row, bits, draft) for row in frame.P]
        harmonics = max(len(entry.h) for row in P for entry in row) // 2
        rounding = (decay + 1) * (2 * harmonics).bit_length()
        V_harmonics = max(len(f.h) for column in transposed(frame.V) for f in chopped(column, bits, draft)) // 2
        space = series_space(bits + 4 + rounding, max(harmonics, V_harmonics) + 1, decay)
        short = SketchedFrame(frame.V, frame.blocks, [[moved(entry, space) for entry in row] for row in P], frame_bits)
        try:
            if short.Z0 * SLACK < 1:
                return short
            cause = f"|I - P V| stays at {float(short.Z0):.2g}"
        except NotProved as error:
            if error.condition != "V2":
                raise
            cause = str(error)
        bits += 6
        frame = improved_coframe(frame, bits + condition)[0]
    raise TooCoarse(cause)
