"""The `prove` command."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from prover.errors import BadInput, NoProof, PartlyProved
from prover.terminal import printable, reporting_errors, show, show_version, showing_progress

if TYPE_CHECKING:
    from prover.request import Request

# Any option that the command does not know names a parameter of the system.
SETTINGS = {"ignore_unknown_options": True}
Text = str | None


def prove(
    context: typer.Context,
    arguments: Annotated[
        list[str],
        typer.Argument(
            metavar="SYSTEM [--PARAMETER VALUE]...",
            help="A built-in name (see `floqcert systems`), or a TOML, XPPAUT or SBML file, and its "
            "parameters, as exact decimals or fractions. FIRST:LAST proves a whole interval of one, and "
            "FIRST:LAST:COUNT sweeps it.",
        ),
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", readable=False, help="Default: certificate.msgpack. A folder for a batch."),
    ] = None,
    digits: Annotated[Text, Option(metavar="D", help="Digits of the results: 20, or 10 for an interval.")] = None,
    method: Annotated[Text, Option(metavar="auto|frame|mesh|galerkin", help="Default: auto, which chooses.")] = None,
    start: Annotated[Text, Option(metavar="X,Y,Z", help="A point near the orbit, or in its basin.")] = None,
    period_guess: Annotated[Text, Option(metavar="T", help="Roughly the period.")] = None,
    trajectory: Annotated[Path | None, Option(readable=False, help="A table of samples along the orbit.")] = None,
    around: Annotated[Text, Option(metavar="NAME", help="The equilibrium whose family to follow, such as L2.")] = None,
    level: Annotated[Text, Option(metavar="H", help="The energy, for a Hamiltonian.")] = None,
    period: Annotated[Text, Option(metavar="T", help="The exact period, in place of the level.")] = None,
    forcing_period: Annotated[Text, Option(metavar="T", help="The forcing's exact period, such as 2*pi/w.")] = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="A parameter, also one named like an option.")
    ] = None,
    word: Annotated[Text, Option(metavar="LLR", help="A Lorenz orbit by its symbols.")] = None,
    words_up_to: Annotated[int | None, Option(metavar="N", help="Every Lorenz orbit of 2 to N symbols.")] = None,
    orbits: Annotated[Text, Option(metavar="N", help="N distinct short orbits on the attractor.")] = None,
    manifold: Annotated[
        list[str] | None, Option(metavar="stable|unstable", help="Prove this manifold too; may be given twice.")
    ] = None,
    size: Annotated[Text, Option(metavar="S", help="The manifold's size, as a share of the orbit's diameter.")] = None,
    time_limit: Annotated[
        Text, Option(metavar="SECONDS", help="For each proof: 300 by default, more for large ones; or none.")
    ] = None,
    modes: Annotated[int | None, Option(metavar="m", help="galerkin: the harmonics in the projection.")] = None,
    tail: Annotated[int | None, Option(metavar="M", help="galerkin: where the tail bound starts.")] = None,
    decay: Annotated[int | None, Option(metavar="s", help="galerkin: the decay rate; default 2.")] = None,
    jobs: Annotated[int | None, Option(min=1, metavar="N", help="Processes for a batch; default: all cores.")] = None,
    scheduler: Annotated[Text, Option(metavar="ADDRESS", help="Run a batch on this Dask scheduler.")] = None,
    quiet: Annotated[bool, Option("--quiet", help="Show no progress for a single proof.")] = False,
    version: Annotated[bool, Option("--version", callback=show_version, is_eager=True)] = False,
) -> None:
    """Prove a periodic orbit and its Floquet normal form, and write the certificate.

    Exit status: 0 proved, 1 not proved, 2 malformed input or wrong usage.

    \b
    Examples:
      prove lorenz --rho 18.0815
      prove model.toml --digits 50 -o model.msgpack
      prove lorenz --rho 28 --word LLRLR
      prove lorenz --rho 14.5:24.5:21 -o sweep
      prove lorenz --rho 14.5:24.5
      prove rossler --c 5.7 --orbits 5 -o orbits
      prove lorenz --manifold unstable
      prove cr3bp --around L2 --level -1.58
    """
    with reporting_errors():
        from prover.request import make_request

        system, parameters = _system_and_parameters(arguments, settings or [])
        keywords = _keywords(context.params, parameters)
        request = make_request(system, parameters, **keywords)
        if words_up_to is not None and (request.sweep or request.interval or request.orbits):
            raise BadInput("one command makes one sweep or one catalogue; give the others a single value")
        if request.sweep or request.orbits or words_up_to is not None:
            from prover.batch.command import prove_many

            if not prove_many(request, words_up_to, output, jobs, scheduler):
                raise typer.Exit(1)
        elif scheduler:
            raise BadInput("--scheduler is for sweeps, catalogues and --orbits; a single proof runs here")
        else:
            _prove_one(request, output or Path("certificate.msgpack"), quiet, jobs)


def _keywords(given: dict[str, Any], parameters: dict[str, str]) -> dict[str, Any]:
    """The options as Python's `prove` takes them. Their longer names arrive among the parameters, and leave them."""
    from prover.options import LONGER_NAMES, Options

    keywords = {field.name: given[field.name] for field in fields(Options) if given[field.name] not in (None, (), [])}
    if len(keywords.get("manifold", ())) == 1:  # as a parameter of that name needs it
        keywords["manifold"] = keywords["manifold"][0]
    if "time_limit" in keywords:  # with its hyphen, it was no parameter
        keywords[LONGER_NAMES["time_limit"]] = keywords.pop("time_limit")
    for longer in LONGER_NAMES.values():
        if (typed := longer.replace("_", "-")) in parameters:
            keywords[longer] = parameters.pop(typed)
    if twice := set(LONGER_NAMES) & set(keywords) & set(parameters):
        raise BadInput(f"the parameter {min(twice)!a} is given twice; give it once")
    if given["words_up_to"] is not None:
        if "word" in keywords:
            raise BadInput("--word and --words-up-to each choose the orbits; give one of them")
        keywords["word"] = "LR"
    return keywords


def _system_and_parameters(arguments: list[str], settings: list[str]) -> tuple[str, dict[str, str]]:
    systems, pairs, rest = [], [], iter(arguments)
    for argument in rest:
        if not argument.startswith("--"):
            systems.append(argument)
            continue
        name, equals, value = argument[2:].partition("=")
        pairs.append((name, value if equals else next(rest, "")))
    pairs += [setting.partition("=")[::2] for setting in settings]
    for name, value in pairs:
        if not value or value.startswith("--"):
            raise BadInput(f"{name!a} is no option, and as a parameter it needs a value; see prove --help")
        if [other for other, _ in pairs].count(name) > 1:
            raise BadInput(f"the parameter {name!a} is given twice; give it once")
    if len(systems) != 1:
        found = f"found {', '.join(map(ascii, systems))}" if systems else "found none"
        raise BadInput(f"give one system, and each parameter as --NAME VALUE; {found}")
    return systems[0], dict(pairs)


def _prove_one(request: "Request", path: Path, quiet: bool, jobs: int | None) -> None:
    from checker.output.text import as_text
    from prover.attempt import attempt, attempt_interval
    from prover.storage import require_certificate_path, write_beside, write_certificate

    require_certificate_path(path)
    try:
        with showing_progress(quiet) as progress:
            data, theorem = (
                attempt_interval(request, progress, jobs != 1) if request.interval else attempt(request, progress)
            )
    except PartlyProved as error:
        kept = write_beside(path, "partial", error.certificate)
        raise NoProof(f"{error}\nWhat was proved is in {kept}") from None
    text = as_text(theorem, None, min(request.digits + 2, 50))
    write_certificate(path, data)
    show("PROVED\n" + text.partition("\nInequalities")[0])
    if request.word:
        show(f"Word: {request.word} (confirmed numerically; not part of the theorem)")
    show(printable(f"Wrote {path} ({len(data) / 1000:.1f} kB)"))
