"""The `plot`, `report` and `export` commands. Each imports what it needs only when it runs."""

import re
import sys
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from prover.errors import BadInput
from prover.terminal import reporting_errors

Certificates = Annotated[
    list[Path], typer.Argument(metavar="CERTIFICATE...", help="Certificates, or folders of them.", readable=False)
]
Variables = Annotated[str | None, typer.Option(metavar="X,Y,Z", help="The two or three axes; t is the time.")]
Bundles = Annotated[
    list[int] | None, typer.Option("--bundle", metavar="K", help="Draw entry K of the spectrum, from 0; may repeat.")
]
Where = Annotated[str | None, typer.Option(metavar="NAME=VALUE", help="One orbit of a proved parameter interval.")]
RaisedLimits = Annotated[list[str] | None, typer.Option(metavar="NAME=N", help="Raise a limit of the checker.")]


class Format(StrEnum):
    png = "png"
    pdf = "pdf"
    svg = "svg"


def plot(
    certificates: Certificates,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="Made if it is missing.")],
    file_format: Annotated[Format, typer.Option("--format", help="The figures' file type.")] = Format.png,
    variables: Variables = None,
    bundle: Bundles = None,
    view: Annotated[str | None, typer.Option(metavar="ELEVATION,AZIMUTH", help="The 3D view, in degrees.")] = None,
    against: Annotated[str | None, typer.Option(metavar="NAME", help="A family's parameter, or level.")] = None,
    only: Annotated[
        str | None, typer.Option(metavar="FIGURES", help="Some figures, such as orbit,series,response.")
    ] = None,
    where: Where = None,
    limit: RaisedLimits = None,
) -> None:
    """Verify certificates, and draw their orbits, time series, phase responses, bundles and multipliers.

    The figures are orbit, series, response, bundles, manifolds, multipliers, coefficients and radii.
    A parameter interval gets its bifurcation diagram, branch.

    Several certificates of one system also get family: the period and the exponents against the parameter.

    \b
    Examples:
      floqcert plot certificate.msgpack -o figures
      floqcert plot model.msgpack -o figures --format pdf --variables x,y,px
      floqcert plot sweep/ -o figures --only family
    """
    with reporting_errors():
        if find_spec("matplotlib") is None:
            raise BadInput('figures need matplotlib; in a clone of floqcert, run: pip install ".[plot]"')
        from prover.publish.files import make_folder, verify_all, write_documents
        from prover.publish.geometry.scene import Selection
        from prover.publish.plot import Choices, draw_all

        choices = Choices.parse(Selection.parse(variables, bundle), view, against, only)
        figures = draw_all(verify_all(certificates, limit, where), choices, file_format.value)
        make_folder(output)
        write_documents({output / name: data for name, data in figures.items()})


def report(
    certificates: Certificates,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Ends in .tex or .html.")],
    digits: Annotated[int, typer.Option(min=1, metavar="D", help="The most digits shown of a number.")] = 16,
    variables: Variables = None,
    bundle: Bundles = None,
    where: Where = None,
    limit: RaisedLimits = None,
) -> None:
    """Verify certificates, and state what they prove in LaTeX, or on one web page with a 3D view.

    \b
    Examples:
      floqcert report certificate.msgpack -o theorem.tex
      floqcert report certificates/ -o theorems.html
      floqcert report model.msgpack -o model.html --variables x,y,px
    """
    with reporting_errors():
        suffix = output.suffix.lower()
        if suffix not in (".tex", ".html"):
            raise BadInput(f"{str(output)!a} must end in .tex or .html")
        if suffix == ".tex" and (variables or bundle):
            raise BadInput("--variables and --bundle choose the 3D view, which only an .html report has")
        from prover.publish.files import verify_all, write_documents

        proved = verify_all(certificates, limit, where)
        if suffix == ".tex":
            from prover.publish.reports.latex import latex_document

            text = latex_document(proved, digits)
        else:
            from prover.publish.geometry.scene import Selection
            from prover.publish.reports.page import web_page

            text = web_page(proved, digits, Selection.parse(variables, bundle))
        write_documents({output: text.encode()})


def export(
    certificate: Annotated[Path, typer.Argument(metavar="CERTIFICATE", help="One certificate.", readable=False)],
    bundle: Annotated[
        int | None, typer.Option(metavar="K", help="Add this entry of the spectrum: 0 is the first, -1 the last.")
    ] = None,
    phase_response: Annotated[bool, typer.Option("--phase-response", help="Add the phase response.")] = False,
    manifold: Annotated[
        str | None, typer.Option(metavar="K", help="Write this manifold: an entry of the spectrum, stable or unstable.")
    ] = None,
    across: Annotated[int, typer.Option(min=2, max=10**4, metavar="N", help="A manifold's values of u.")] = 21,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: standard output.")
    ] = None,
    samples: Annotated[
        int | None, typer.Option(min=2, max=10**6, metavar="N", help="Times from 0 to T: 201, or as the mesh needs.")
    ] = None,
    where: Where = None,
    limit: RaisedLimits = None,
) -> None:
    """Verify a certificate, and write approximate samples of its orbit as CSV, with a bundle or the phase response.

    A manifold has a table of its own. A parameter interval gives the period, range and exponents along it.

    \b
    Examples:
      floqcert export certificate.msgpack --bundle 0 -o stable.csv
      floqcert export certificate.msgpack --bundle -1 --samples 1001 > unstable.csv
      floqcert export certificate.msgpack --phase-response -o response.csv
      floqcert export certificate.msgpack --manifold unstable -o manifold.csv
      floqcert export interval.msgpack -o branch.csv
    """
    from prover.publish.branch import VerifiedBranch
    from prover.publish.files import verify_all, write_documents
    from prover.publish.tables import branch_table, manifold_table, orbit_table

    with reporting_errors():
        extras = bundle is not None or phase_response
        if manifold is not None and extras:
            raise BadInput("a manifold has a table of its own; leave out --bundle and --phase-response")
        proved = verify_all([certificate], limit, where)
        if len(proved) > 1:
            raise BadInput(f"{str(certificate)!a} holds {len(proved)} certificates; name one of them")
        verified = proved[0].verified
        if isinstance(verified, VerifiedBranch):
            if extras or manifold is not None:
                raise BadInput(
                    f"this is a parameter interval; choose an orbit with --where {verified.theorem.parameter}=VALUE"
                )
            text = branch_table(verified, samples)
        elif manifold is None:
            text = orbit_table(verified, samples, bundle, phase_response)
        else:
            index = int(manifold) if re.fullmatch("-?[0-9]{1,9}", manifold) else manifold
            text = manifold_table(verified, index, samples, across)
        if output is None:
            sys.stdout.write(text)
        else:
            write_documents({output: text.encode()})
