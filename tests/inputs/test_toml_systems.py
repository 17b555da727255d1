"""TOML system files: what they mean, however they are typed or saved, and what a mistake is told."""

import math
import re

import pytest
from flint import fmpq

from checker.language.system import System
from checker.limits import DEFAULT_LIMITS
from prover.errors import BadInput
from prover.inputs import load_system

CLEAN = """\
period_guess = 6.5
[parameters]
mu = 0.5
beta = "8/3"
c = -1e-3
[equations]
x = "y"
y = "mu*(1 - x^2)*y - beta*x + c"
[start]
x = 2
y = -0.5
"""
LINEAR = """\
forcing_period = "2*pi/w"
[parameters]
w = 3
[linear]
variables = ["x", "y"]
epsilon = 1e-9
decay = 3
[[linear.harmonics]]
k = 0
re = [[0, 1], ["-w", 0]]
[[linear.harmonics]]
k = 2
re = [[0, 0], [.25, 0]]
im = [[1/3, -1], [0, 0]]
"""
HAMILTONIAN = '[hamiltonian]\npositions = ["q"]\nmomenta = ["p"]\nenergy = "p^2/2 - cos(q)"\n'


@pytest.fixture
def load(tmp_path):
    def saved_and_loaded(text, encoding="utf-8", **options):
        path = tmp_path / "model.toml"
        path.write_bytes(text.encode(encoding))
        return load_system(path, **options)

    return saved_and_loaded


def test_clean_file(load):
    model = load(CLEAN)
    assert (model.name, model.start, model.period_guess) == ("model", (2, -0.5), 6.5)
    assert model.statement.parameters == {"mu": fmpq(1, 2), "beta": fmpq(8, 3), "c": fmpq(-1, 1000)}
    assert model.statement.equations == ["y", "mu*(1 - x^2)*y - beta*x + c"]


def test_decimals_keep_digits_that_a_float_would_lose(load):
    model = load(CLEAN.replace("mu = 0.5", "mu = 0.100000000000000000000000000001"))
    assert model.statement.parameters["mu"] == fmpq(10**29 + 1, 10**30)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings(load, encoding, newline):
    text = "# Liénard – test\n" + CLEAN.replace("mu*", "µ·").replace("^2", "²")
    assert load(text.replace("\n", newline), encoding) == load(CLEAN)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("0.5", ".5"),
        ("mu = 0.5", "mu = '5E-1'  # comment"),
        ("mu = 0.5", "mu = 2^-1"),
        ("mu = 0.5", "mu = 0.500_0"),
        ("x = 2", "x = 2."),
        ('"8/3"', "“8/3”"),
        ('"', ""),
        ("-", "−"),
        (" ", "\xa0"),
        (" ", "\t"),
        ("^", "**"),
        ("*", "×"),
        ("beta", "β"),
        ('x = "y"', 'dx/dt = "y"'),
        ('x = "y"', "x' = y"),
        ('x = "y"', 'x = """\n  y\n"""'),
        ("[start]\nx = 2\ny = -0.5", "[ start ]\ny = -mu\nx = sqrt(4)"),
    ],
)
def test_other_spellings_mean_the_same(load, clean, typed):
    model, expected = load(CLEAN.replace(clean, typed)), load(CLEAN)
    assert (model.statement, model.start) == (expected.statement, expected.start)


@pytest.mark.parametrize(
    ("typed", "translated"),
    [
        ("ln(x) + .5*π - 1E+03", "log(x) + 0.5*pi - 1e3"),
        ("x⁻¹² + √(x)", "x^-12 + sqrt(x)"),
        ("1/log10(x + 1)", "1/(log((x + 1))/log(10))"),
        ("pow(-x, 1 + 1)^3", "((-x)^(1 + 1))^3"),
    ],
)
def test_translation(load, typed, translated):
    assert load(f'[equations]\nx = "{typed}"').statement.equations == [translated]


@pytest.mark.parametrize(
    ("clean", "wrong", "line", "message"),
    [
        ("beta*x", "2x", 8, "write 2*x"),
        ("beta*x", "beta(x)", 8, "write beta*(...)"),
        ("beta*x", "xy", 8, "write x*y"),
        ("x^2", "x^2^3", 8, "write (a^b)^c or a^(b^c)"),
        ("beta*x", "betta*x", 8, "did you mean beta?"),
        ("x^2", "floor(x)", 8, "floor is not analytic"),
        ("x^2", "|x|", 8, "write abs(u)"),
        ("x^2", "if(x = 1, 1, 2)", 8, "write =="),
        ("x^2", "if(x >, 1, 2)", 8, "has no meaning"),
        ("x^2", "sine(x)", 8, "did you mean sin?"),
        ("x^2", "sin^2(x)", 8, "sin(u)^2"),
        ("x^2", "e^x", 8, "write exp(u)"),
        ("x^2", "(x", 8, "add the missing )"),
        ("x^2", "x)", 8, "closes nothing"),
        ("x^2", "0,5*x", 8, "write 0.5"),
        ("x^2", "1½", 8, "no operator"),
        ("x^2", "x/(mu - 1/2)", 8, "divides by zero"),
        ("x^2", "x^5000", 8, "past the limit of 1000; simplify"),
        ("x^2", "(" * 500 + "x" + ")" * 500, 8, "nested too deeply"),
        ("x^2", "cos(mu*t)", 8, 'forcing_period = "2*pi/mu"'),
        ("mu = 0.5", "mu = 0,5", 3, "write 0.5"),
        ("mu = 0.5", "mu = x", 3, "must be constant but depends on x"),
        ("mu = 0.5", "mu = sqrt(-1)", 3, "not a real number"),
        ("mu = 0.5", "mu =", 3, "has no value"),
        ("mu = 0.5", "mu 0.5", 3, "has no ="),
        ("mu = 0.5", "mu = [1, 2]", 3, "must be one value"),
        ("mu = 0.5", "mu = [1, 2", 3, "add ]"),
        ("mu = 0.5", 'mu = "0.5', 3, "quotes are not closed"),
        ("mu = 0.5", "pi = 3.14", 3, "built in"),
        ("mu = 0.5", "mu = 0.5\nμ = 1", 4, "also declared on line 3 as mu"),
        ("mu = 0.5", 'mu = """\n0.5"""\n\nmu = 1', 6, "already given"),
        ("mu = 0.5", "forcing_period = 1", 3, "move it above the first table"),
        ("period_guess", "period_gues", 1, "did you mean period_guess?"),
        ("period_guess", "forcing_period", 1, "t appears in no equation"),
        ("6.5", "-1", 1, "make it positive"),
        ("[parameters]", "[paramters]", 2, "did you mean parameters?"),
        ("y = -0.5", "", 9, "no value for y"),
        ("y = -0.5", "Y = 1", 11, "did you mean y?"),
        ("[start]", "[uncertainty]\nepsilon = 1\ndecay = 2\n[start]", 9, "y' = A(t)y"),
    ],
)
def test_mistakes(load, clean, wrong, line, message):
    with pytest.raises(BadInput, match=rf"model\.toml, line {line}: .*{re.escape(message)}"):
        load(CLEAN.replace(clean, wrong))


def test_definitions_are_sorted_and_unused_ones_dropped(load):
    model = load('[definitions]\na = "b + 1"\nunused = "delay(x)"\nb = "x^2"\n[equations]\nx = "a"')
    assert model.statement.definitions == [("b", "x^2"), ("a", "b + 1")]
    assert model.start is None


def test_a_cycle_of_definitions_is_shown(load):
    with pytest.raises(BadInput, match=r"line 2: .*a -> b -> c -> a"):
        load('[definitions]\na = "b"\nb = "c"\nc = "a"\n[equations]\nx = "a"')


def test_an_irrational_parameter_is_a_definition_written_out_in_constants(load):
    model = load(
        "forcing_period = 2*pi/w\n[parameters]\nw = 2*π\n[equations]\nx = cos(w*t) - y\ny = x\n[start]\ny = w/4"
    )
    assert model.statement.definitions == [("w", "2*pi")]
    assert model.statement.forcing_period == "2*pi/(2*pi)"
    assert model.start == (0, math.pi / 2)


def test_a_wrong_forcing_period_is_traced_to_its_term_and_can_be_overridden(load):
    text = 'forcing_period = 1\n[definitions]\na = "2*t"\nb = "cos(a)"\n[equations]\nx = "b - x"'
    with pytest.raises(BadInput, match=r"line 4: .*forcing_period = 1"):
        load(text)
    assert load(text, forcing_period="π").statement.forcing_period == "pi"


def test_t_may_be_a_variable_only_without_forcing(load):
    text = '[equations]\nt = "-x"\nx = "t"'
    assert load(text).statement.variables == ["t", "x"]
    with pytest.raises(BadInput, match="line 2: t is the time"):
        load(text, forcing_period="1")


def test_hamiltonian_level(load):
    model = load(HAMILTONIAN + 'level = "-h"\n[definitions]\nh = "1 - 1/2"')
    assert (model.statement.variables, model.statement.level) == (["q", "p"], "-(1 - 1/2)")
    with pytest.raises(BadInput, match="has no level"):
        load(HAMILTONIAN)
    forced = "forcing_period = 2*pi\n" + HAMILTONIAN.replace("cos(q)", "cos(q)*cos(t)")
    assert load(forced).statement.level is None
    with pytest.raises(BadInput, match="line 6: a forced system does not keep its energy"):
        load(forced + "level = 1")


def test_fourier_coefficients_give_the_same_field_as_cosines_and_sines(load):
    statement = load(LINEAR).statement
    assert statement.uncertainty == (fmpq(1, 10**9), 3)
    assert System(statement, DEFAULT_LIMITS).linear
    x, y, t = 0.3, -0.7, 0.11
    wave = complex(math.cos(6 * t), math.sin(6 * t))
    expected = [y + 2 * (1j * (x / 3 - y) * wave).real, -3 * x + 2 * (0.25 * x * wave).real]
    values = [eval(text, vars(math) | {"x": x, "y": y, "t": t, "w": 3}) for text in statement.equations]
    assert values == pytest.approx(expected)


def test_uncertainty_beside_linear_equations(load):
    model = load('forcing_period = "pi"\n[equations]\nx = "cos(2*t)*x"\n[uncertainty]\nepsilon = 0.01\ndecay = 2')
    assert model.statement.uncertainty == (fmpq(1, 100), 2)


@pytest.mark.parametrize(
    ("clean", "wrong", "line", "message"),
    [
        ("decay = 3", "decay = 1", 7, "from 2 to 16"),
        ("decay = 3", "", 4, "has no decay"),
        ("1e-9", "-1", 6, "not negative"),
        ("k = 2", "k = -2", 12, "conjugate"),
        ("k = 2", "k = 0", 12, "given twice"),
        ("re = [[0, 1]", "im = [[0, 1]", 10, "remove im"),
        (".25", "0,25", 13, "not 2 by 2"),
        (".25", "x", 13, "must be constant"),
        ('forcing_period = "2*pi/w"', "", 4, "needs the period"),
    ],
)
def test_mistakes_in_linear_tables(load, clean, wrong, line, message):
    with pytest.raises(BadInput, match=rf"line {line}: .*{message}"):
        load(LINEAR.replace(clean, wrong))


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"", "no equations"), (b"PK\x03\x04", "spreadsheet"), (b"\x01\0\0\x02\x03" * 9, "not a text")],
)
def test_files_that_hold_no_system(tmp_path, data, message):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(BadInput, match=message):
        load_system(tmp_path / "file")


@pytest.mark.parametrize(
    ("encoding", "line"),
    [
        ("cp932", 'name = "振動子の表"'),
        ("cp932", 'name = "予定"'),
        ("big5", 'name = "功率"'),
        ("cp1253", "period_guess = 2*π"),
    ],
)
def test_a_legacy_code_page_is_blamed_where_it_matters(load, encoding, line):
    with pytest.raises(BadInput, match=r"line 1: .*encoding.*save the file as UTF-8"):
        load(CLEAN.replace("period_guess = 6.5", line), encoding)
    assert load(f"# {line}\n{CLEAN}", encoding) == load(CLEAN)
    with pytest.raises(BadInput, match="no operator"):
        load(CLEAN.replace('+ c"', f'+ 2c"  # {line}'), encoding)


def test_a_name_in_an_unknown_code_page_is_not_passed_on_garbled(load):
    model = load(f'name = "Осциллятор"\n{CLEAN}', "cp1251")
    assert (model.name, "encoding" in model.notes[0]) == ("model", True)
    assert load(f'name = "Liénard – Größe"\n{CLEAN}', "cp1252").name == "Liénard – Größe"
