"""The manifolds of a theorem, as text and as the JSON of `check --json`."""

from collections.abc import Iterator
from typing import Any

from checker.manifold.proof import Manifold
from checker.output.decimals import centred, numbers, upper
from checker.output.statement import symbol
from checker.theorem import Theorem


def manifold_lines(theorem: Theorem, digits: int) -> Iterator[str]:
    K, mu = (symbol(wanted, theorem.certificate.system.statement) for wanted in ("K", "mu"))
    for manifold in theorem.manifolds:
        exponent = numbers([theorem.spectrum[manifold.index].exponent], digits)
        yield f"{manifold.kind.capitalize()} manifold {K}[{manifold.index}], of the exponent {mu} = {exponent}:"
        yield from ("  " + sentence.replace("`", "") for sentence in manifold_sentences(theorem, manifold))


def manifold_sentences(theorem: Theorem, manifold: Manifold) -> list[str]:
    """Formulas stand between backticks, so that reports can typeset them."""
    system, kind = theorem.certificate.system, manifold.kind
    K, t, u, s, mu, T, gamma = (symbol(wanted, system.statement) for wanted in ("K", "t", "u", "s", "mu", "T", "gamma"))
    image, sense = f"`{K}({t} + {s}, exp({mu}*{s})*{u})`", ">=" if kind == "stable" else "<="
    motion = f"at time `{t}` to {image} at time `{t} + {s}`" if system.forced else f"in time `{s}` to {image}"
    mirrored, shift, shape = u, "", "a cylinder"
    if manifold.sign == -1:
        mirrored, shape = f"-{u}", "a Moebius strip"
    if any(system.winding):
        shift, shape = f" + 2*pi*({', '.join(map(str, system.winding))})", "an infinite strip"
    place = f" in the space of time, taken modulo `{T}`, and state" * system.forced
    drift = f" plus `({shift[3:]})*{t}/{T}`" * bool(shift)
    return [
        f"There is a real `{K}({t}, {u})` for `-1 <= {u} <= 1`, with `{K}({t}, 0) = {gamma}({t})`, "
        "that is tangent to this exponent's bundle.",
        f"The flow takes `{K}({t}, {u})` {motion}, for `{s} {sense} 0`.",
        f"`{K}({t} + {T}, {u}) = {K}({t}, {mirrored}){shift}`, and `{K}` embeds {shape}{place}.",
        f"It is the whole local {kind} manifold."
        if manifold.whole
        else f"It is an invariant part of the {kind} manifold, which may have more dimensions.",
        f"In each variable, `{K}` is within {upper(manifold.error)} of the stored series{drift}.",
        f"Its size, which is measured and not proved, is about {_size(manifold)}.",
    ]


def manifold_records(theorem: Theorem) -> list[dict[str, Any]]:
    return [
        {
            "index": manifold.index,
            "kind": manifold.kind,
            "size": _size(manifold),
            "error": upper(manifold.error, 6),
            "whole": manifold.whole,
            "orders": len(manifold.orders),
        }
        for manifold in theorem.manifolds
    ]


def _size(manifold: Manifold) -> str:
    return centred([manifold.size.mid()], 4)[0][0]
