"""The command lines of `prove` and `floqcert`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from prover.command import SETTINGS, prove
from prover.errors import BadInput
from prover.publish.commands import export, plot, report
from prover.terminal import reporting_errors, show_version

_HELP = {"help_option_names": ["--help", "-h"]}


def prove_app() -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.command(context_settings=SETTINGS | _HELP)(prove)
    return app


def floqcert_app() -> typer.Typer:
    app = prove_app()
    app.callback(context_settings=_HELP)(floqcert)
    # The checker reads its own options, --help among them.
    untouched = {"allow_extra_args": True, "ignore_unknown_options": True, "allow_interspersed_args": False}
    app.command(context_settings=untouched, add_help_option=False)(check)
    for command in (systems, plot, report, export, webcheck):
        app.command()(command)
    return app


def floqcert(version: Annotated[bool, typer.Option("--version", callback=show_version, is_eager=True)] = False) -> None:
    """Proofs of periodic orbits and their Floquet normal forms, as certificates that a referee can check.

    \b
    Examples:
      floqcert prove lorenz --rho 18.0815
      floqcert check certificate.msgpack
      floqcert plot certificate.msgpack -o figures
      floqcert report certificate.msgpack -o theorem.tex
      floqcert systems vanderpol > model.toml
      floqcert webcheck -o check.html
    """


def check(context: typer.Context) -> None:
    """Verify certificates and print what they prove."""
    from checker import cli

    cli.main(context.args)


def systems(
    name: Annotated[str | None, typer.Argument(help="Print this system's file, as a template.")] = None,
) -> None:
    """List the built-in systems, or print one.

    \b
    Examples:
      floqcert systems
      floqcert systems duffing > model.toml
    """
    from prover.inputs import builtin_systems, builtin_text

    with reporting_errors():
        descriptions = builtin_systems()
        if name is None:
            for known, description in descriptions.items():
                print(f"{known:<14} {description}")
        elif name in descriptions:
            sys.stdout.buffer.write(builtin_text(name).encode())  # TOML is UTF-8, whatever the pipe's encoding
        else:
            raise BadInput(f"there is no built-in system {name!a}; there are {', '.join(descriptions)}")


def webcheck(
    output: Annotated[Path, typer.Option("--output", "-o", readable=False, help="The page.")] = Path("check.html"),
) -> None:
    """Write the second checker as one web page that works offline. Archive it beside your certificates.

    \b
    Examples:
      floqcert webcheck -o check.html
    """
    from prover.publish.files import write_documents
    from prover.webpage import page

    with reporting_errors():
        write_documents({output: page().encode()})
