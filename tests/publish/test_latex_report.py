"""The LaTeX report compiles, stays on the page, and prints only what is proved."""

import hashlib
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from flint import arb, ctx, fmpq

from checker import __version__, verify
from checker.conditions import Inequality
from prover.publish.files import verify_all
from prover.publish.notation import Notation
from prover.publish.reports import latex_text
from prover.publish.reports.entry import entry_of
from prover.publish.reports.latex import Latex
from prover.publish.reports.summary import summary_of

AWKWARD_FILE = "-\\input{x} $a_b^c% &#~'`\"é\n.msgpack"


def test_the_theorem_has_its_hash_and_its_command(compiled, certificate, tmp_path):
    text = compiled(certificate("lorenz"), "--limit", "work=900")
    assert hashlib.sha256(certificate("lorenz").read_bytes()).hexdigest() in text
    assert "python-I-mcheckerlorenz.msgpack--limitwork=900" in text and f"floqcert{__version__}" in text
    assert "ρ=18.0815" in text and "1.027854840752136±" in text
    assert str(certificate("lorenz").parent) not in (tmp_path / "report.tex").read_text()


def test_every_kind_of_system_stays_on_the_page(compiled, certificate):
    names = ["awkward", "large", "henon-heiles", "duffing", "cluster", "tiny"]
    text = compiled(*map(certificate, names), certificate("zeta3", method="galerkin"))
    assert all(words in text for words in ("Theorem7", "energylevel", "multiplicity2", "galerkinmethod", "islinear"))


def test_many_digits_stay_on_the_page(compiled, certificate):
    assert "6.2831853071795864769252" in compiled(certificate("circle", digits=150), "--digits", 150)


def test_a_file_name_stays_text(compiled, certificate, tmp_path):
    path = shutil.copy(certificate("forced"), tmp_path / AWKWARD_FILE)
    assert "\\input{x}$a_b^c%&#~" in compiled(path, certificate("circle"))


@pytest.mark.parametrize("name", [AWKWARD_FILE, "it's $HOME.msgpack"])
def test_a_shell_reads_the_command_as_the_files_name(certificate, program, tmp_path, name):
    (proved,) = verify_all([shutil.copy(certificate("forced"), tmp_path / name)], None)
    script = 'python() { cat "$4"; }; ' + proved.check_command
    assert subprocess.check_output([program("bash"), "-c", script], cwd=tmp_path) == certificate("forced").read_bytes()


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("a/b*c", r"a/b\cdot c"),
        ("a/-b*c", r"a/-b\cdot c"),
        ("a/b + c*d", r"a/b+c\,d"),
        ("2*3", r"2\cdot 3"),
        ("a*-b", r"a\cdot -b"),
        ("x^-2*y", r"x^{-2}\,y"),
        ("x^(1/3)", "x^{1/3}"),
        ("2^sin(x)", r"2^{\operatorname{sin}(x)}"),
        ("1e3^2", r"(1{\times}10^{3})^{2}"),
        ("sqrt(rho)", r"\sqrt{{\rho}}"),
        ("erf*2^min", r"\mathit{erf}\cdot 2^{\mathit{min}}"),
        ("k_on*Per*rho*sin(x)", r"\mathit{k\_on}\cdot \mathit{Per}\cdot {\rho}\,\operatorname{sin}(x)"),
        ("if(a/b, c*d, 1)", r"\operatorname{if}(a/b,c\,d,1)"),
        ("input_1", r"\mathit{input\_1}"),
    ],
)
def test_a_formula_keeps_its_meaning(text, formula):
    assert latex_text.expression(text).replace("\\penalty900 ", "") == formula


@pytest.mark.parametrize("digits", [1, 5, 16, 60])
def test_printed_balls_contain_the_proved_ones(certificate, digits):
    theorem = verify(certificate("duffing"))
    summary = summary_of(theorem, digits)
    pairs = [(summary.period, [theorem.period]), (summary.point, theorem.point)]
    pairs += zip(summary.R, theorem.R.tolist(), strict=True)
    for row, space in zip(summary.spectrum, theorem.spectrum, strict=True):
        pairs += [(row.multiplier, [space.multiplier.real, space.multiplier.imag])]
        pairs += [(row.exponent, [space.exponent.real, space.exponent.imag])]

    def exact(text):
        return arb(fmpq(*Fraction(text).as_integer_ratio()))

    with ctx.workprec(1000):
        for printed, balls in pairs:
            for centre, ball in zip(printed.centres, balls, strict=True):
                assert (ball - exact(centre)).abs_upper() < exact(printed.radius)


def test_the_theorems_symbols_differ_from_the_systems_names(compiled, certificate, tmp_path):
    compiled(certificate("clash"))
    source = " ".join((tmp_path / "report.tex").read_text().split())
    system, claims = source.split("has a periodic orbit")
    assert "$T = 2$" in system and r"$i = 1$ (unused)" in system and r"the time ${\tilde{t}}$" in system
    formulas = " ".join(re.findall(r"\$.*?\$|\\\[.*?\\\]", claims.split(r"\begin{proof}")[0]))
    symbols = r"(?<![A-Za-z\\])[TQRt](?![a-z])|\\gamma|\\mu|\\Phi"
    assert len(set(re.findall(symbols, formulas))) == 7
    assert not re.findall(symbols, re.sub(r"\\tilde\{+\\?\w+", "", formulas))


def test_each_inequality_is_true_as_printed(certificate):
    (item,) = verify_all([certificate("forced")], None)
    close = Inequality("N2", "Z2", arb(2), arb(2) + arb((1, -45)))
    item.verified.theorem.inequalities.append(close)
    rows = re.findall(
        r"& \$(\S+)\$ & \$< (\S+)\$ ", entry_of(item, Latex(Notation(item.verified.system)), 3).conditions
    )
    assert len(rows) == len(item.verified.theorem.inequalities)
    for row in rows:
        value, bound = (Fraction(side.replace(r"{\times}10^{", "e").rstrip("}")) for side in row)
        assert value < bound
