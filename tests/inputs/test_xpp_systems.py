"""XPPAUT files: their statements, their forcing period, and what is refused."""

import re

import pytest
from flint import fmpq

from prover.errors import BadInput
from prover.inputs import load_system, parameter_name


@pytest.fixture
def load(tmp_path):
    def saved_and_loaded(text, name="model.ode", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return load_system(tmp_path / name, **options)

    return saved_and_loaded


def test_every_kind_of_statement(load):
    model = load(
        """\
# a comment
" {a=2} a comment with an action
% another comment
PARAM A=.5, gK = 2 b=-1E-2,
p c=8/3
number n=3
!half=a/2
sq(u)=u*u
f(u, a)=sq(u-a)+gk
P = f(V,half) # a name like a command
dV/dT = -P + \\
   w**n
w '= b*v-c
init v=1.5
aux size=abs(v)
set other {a=1, \\
  b=2}
b v-v'
@ total=10, meth=cvode
done
notes that XPPAUT never reads
"""
    )
    statement = model.statement
    assert statement.variables == ["v", "w"]
    assert statement.parameters == {"a": fmpq(1, 2), "gk": 2, "b": fmpq(-1, 100), "c": fmpq(8, 3), "n": 3}
    assert statement.definitions == [("half", "a/2"), ("p", "(((v - half)*(v - half)) + gk)")]
    assert statement.equations == ["-p + w^n", "b*v - c"]
    assert (model.start, statement.forcing_period) == ((1.5, 0), None)
    assert parameter_name(model, "GK") == "gk"


@pytest.mark.parametrize(
    ("typed", "translated"),
    [
        ("-x^2", "-x^2"),
        ("x^2^3^4", "((x^2)^3)^4"),
        ("LN(x)+Log(x)", "log(x) + log(x)"),
        ("log10(x)", "(log(x)/log(10))"),
    ],
)
def test_operators_mean_what_they_do_in_xppaut(load, typed, translated):
    assert load(f"x'={typed}").statement.equations == [translated]


def test_a_function_sees_the_files_names_and_not_its_callers_arguments(load):
    assert load("par a=1\ng(u)=a*u\nf(a)=g(a)\nx'=f(x)").statement.equations == ["(a*x)"]


def test_arrays(load):
    model = load("u0=u2\nu[1..2]'=u[j-1]-[j]*u[j]\n%[1..2]\nv[j]'=[j-2]*u[j]\nv[j](0)=[j]\n%\ninit u[1..2]=.5")
    assert model.statement.equations == ["u0 - 1*u1", "u1 - 2*u2", "(-1)*u1", "0*u2"]
    assert model.start == (0.5, 0.5, 1, 2)


def test_the_format_is_recognised_without_its_extension(load):
    assert load("x'=-x\nx(0)=pi-pi+2", name="model.txt").start == (2,)


@pytest.mark.parametrize(
    ("forcing", "period"),
    [
        ("cos(w*t)", "2*pi/w"),
        ("sin(3*w*T+1)+cos(w*t)", "2*pi/w"),
        ("cos(-w*t)", "2*pi/w"),
        ("sin(2*pi*t/w)", "w"),
        ("cos(t/2)+cos(t/3)", "12*pi"),
        ("cos(w*t)+cos(t)", "6*pi/w"),
        ("cos(t)^2+sin(t)*cos(t)", "pi"),
        ("cos(t)^2+exp(sin(t))", "2*pi"),
        ("cos(sqrt(w)*t)", "2*pi/sqrt(w)"),
        ("cos((w+1)*t)", "2*pi/(w + 1)"),
        ("cos((w+1)*(t+1))", "2*pi/(w + 1)"),
        ("cos(phase)\nphase=om*t\n!om=2*pi*w", "1/w"),
        ("drive(t)+drive\ndrive(t)=sin(t)", "2*pi"),
    ],
)
def test_derived_period(load, forcing, period):
    assert load(f"par w=1.5\nx'=-x+{forcing}").statement.forcing_period == period


def test_the_period_can_be_overridden(load):
    assert load("par w=2\nx'=cos(w*t)-x", forcing_period="4*PI/W").statement.forcing_period == "4*pi/w"


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        *((f"x'={name}(x)", 1, name.replace("flr", "floor")) for name in ("flr", "ran", "lgamma")),
        *((f"x'=u\nu={name}(x,1)", 2, name) for name in ("besselj", "mod", "delay", "normal")),
        ("x'=if(x>0)then(1)", 1, "else(...) is missing"),
        ("x'=(x-1>0)", 1, "XPPAUT applies > before the rest of 'x - 1 > 0'"),
        ("x'=(1<x<2)", 1, "XPPAUT applies <"),
        ("x'=sum(0,x)of(1)", 1, "must be constant"),
        ("x'=sum(0,1e12)of(x)", 1, "too long"),
        ("x'=shift(x,1)", 1, "leaves the names"),
        ("x'=n\nwiener m,n", 2, "n is wiener noise"),
        ("table h h.tab\nx'=h(x)", 1, "h is a lookup table"),
        ("x'=1\nglobal 1 x-1 {x=0}", 2, "x is reset by a global"),
        ("par a=1\nx'=a\nglobal 1 x-1 {a=-a}", 3, "a is reset by a global"),
        ("markov z 2\n{0} {1}\n{1} {0}\nx'=z", 1, "z is a markov"),
        ("u(t)=int{exp(-t)#u}", 1, "volterra"),
        ("x'=int{exp(-t)#x}", 1, "Volterra"),
        ("x(t+1)=x/2", 1, "map"),
        ("x'=x/2\n@ dt=1,meth=discrete", 2, "map"),
        ("x'=y\n0=y-x\nsolv y=1", 3, "algebraic"),
        ("x'=cos(t)+cos(sqrt(2)*t)", 1, "no common period"),
        ("x'=exp(-t)", 1, "t may appear only"),
        ("x'=t*x", 1, "t may appear only"),
        ("x'=cos(x*t)", 1, "with a constant w"),
        ("x'=1\npar T=3", 2, "t is the time"),
        ("par a=1,A=2\nx'=a", 1, "the same name"),
        ("par a=1,5\nx'=a", 1, "write 1.5"),
        ("x'=u\naux u=x", 2, "aux only makes output"),
        ("f(u)=f(u)\nx'=f(x)", 1, "calls itself"),
        ("f(u)=u\nx'=f(x,1)", 2, "takes 1 argument but has 2"),
        ("volt'=1\ninit vlt=1", 2, "did you mean volt?"),
        ("x''=-x", 1, "write two equations"),
        ("x'=x\n+1", 2, "continued line"),
        ("#include more.ode\nx'=1", 1, "not a file in this folder"),
        ("#include model.ode\nx'=1", 1, "includes itself"),
        ("#include ../model.ode\nx'=1", 1, "only files beside this one"),
    ],
)
def test_refusals(load, text, line, message):
    with pytest.raises(BadInput, match=rf"model\.ode, line {line}: .*{re.escape(message)}"):
        load(text)


def test_what_no_equation_depends_on_is_harmless(load):
    extras = "wiener n\ntable h h.tab\nstep(u)=heav(u)\nk=ran(1)+t\npar seen=0\nglobal 1 x {seen=t}\naux k2=step(k)\n"
    statement = load(extras + "x'=-x").statement
    assert (statement.equations, statement.definitions, statement.forcing_period) == (["-x"], [], None)


def test_functions_that_double_at_each_level_are_stopped(load):
    functions = "".join(f"f{i + 1}(u)=f{i}(u*u)\n" for i in range(40))
    with pytest.raises(BadInput, match="too long"):
        load(f"f0(u)=u\n{functions}x'=f40(x)")


# The values in the tests below are those that XPPAUT 6.11 gives for the same lines.


def test_sum_and_shift(load):
    model = load(
        "par p=5,q=7\n!r=2*p\nnumber n=2\nu=a\nv=b\n"
        "a'=sum(0,n+.7)of(i'*shift(p,i'))\nb'=shift(a,1)+shift(u,1)+shift(q,-1.5)\nc'=sum(3,1)of(a)-c"
    )
    assert model.statement.equations == ["(0*p + 1*q + 2*r)", "b + v + p", "0 - c"]


def test_a_parameter_that_counts_terms_can_be_set_but_not_varied(load):
    text = "par n=1\nx'=-sum(1,n)of(x^i')"
    assert load(text, parameters={"n": 2}).statement.equations == ["-(x^1 + x^2)"]
    with pytest.raises(BadInput, match="n decides which terms"):
        load(text).with_parameters({"n": fmpq(2)})


def test_constant_tests_and_steps_have_xppauts_values(load):
    terms = ["heav(0)", "sign(0)", "mod(-1,3)", "flr(-1.5)", "if(-1)then(2)else(3)", "not(0)", "(2>1&3>2|0)"]
    model = load("\n".join(f"x{i}'={term}-x{i}" for i, term in enumerate(terms)))
    assert [text.split()[0] for text in model.statement.equations] == ["1", "-x1", "2", "-2", "2", "1", "(1)"]


def test_an_included_file_is_read_in_place(load, tmp_path):
    (tmp_path / "rates.ode").write_text("par k=4\ny'=-k*y\n#done\nz'=8\n")
    assert load("#include rates.ode\nx'=k-x").statement.variables == ["y", "x"]
    (tmp_path / "rates.ode").write_text("y'=2y\ndone\n")
    with pytest.raises(BadInput, match=r"rates\.ode, line 1: there is no operator"):
        load("#include rates.ode\nx'=-x")


def test_a_link_that_leaves_the_folder_is_not_included(load, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "other.ode").write_text("y'=-y\n")
    (tmp_path / "sub/link.ode").symlink_to(tmp_path / "other.ode")
    with pytest.raises(BadInput, match="only files beside"):
        load("#include link.ode\nx'=-x", name="sub/model.ode")


@pytest.mark.parametrize(
    ("text", "variables", "start", "note"),
    [
        ("x'=-x\nend\ny'=-y", ["x", "y"], (0, 0), "line 2: as in XPPAUT, `end` does not end"),
        ("x'=-x\n# comment \\\ny'=-y\nz'=-z", ["x", "z"], (0, 0), "line 3: as in XPPAUT, this line is a comment"),
        ("x'=-x\n# \\mu\ny'=-y", ["x", "y"], (0, 0), "line 3: this line is read; XPPAUT skips it"),
        ("par a=3\nx'=-x\nx(0)=a", ["x"], (0,), "line 3: as in XPPAUT, x starts at 0"),
        ("par a=3\nx'=-x\ninit x=2e0*a", ["x"], (2,), "line 3: as in XPPAUT, x starts at 2e0"),
    ],
)
def test_surprises_follow_xppaut_and_are_told(load, text, variables, start, note):
    model = load(text)
    assert (model.statement.variables, model.start) == (variables, start)
    assert [note in told for told in model.notes] == [True]


def test_what_is_no_surprise_has_no_note(load):
    model = load("par a=3\nx[1..2]'=-x[j]\nx[1..2](0)=a*[j]\ny'=-y\ny(0)=1e-1\nend\nsome closing words")
    assert (model.start, model.notes) == ((3, 6, 0.1), ())


def test_a_swallowed_line_is_named_in_the_error_that_it_causes(load):
    with pytest.raises(BadInput, match=r"a is not defined.*line 2: as in XPPAUT, this line is a comment"):
        load("# rates \\\npar a=1\nx'=-a*x")


def test_a_forcing_of_amplitude_zero(load):
    oscillator = load("par a=0\nx'=y\ny'=(1-x^2)*y-x+a*cos(2*t)")
    assert oscillator.statement.forcing_period is None
    forced = oscillator.with_parameters({"a": fmpq(1)})
    assert (forced.statement.forcing_period, forced.statement.equations[1][-10:]) == ("pi", "a*cos(2*t)")
    assert load("par q=0\nx'=y\ny'=-(3-q*cos(2*t))*x").statement.forcing_period == "pi"


def test_the_period_of_two_frequencies_follows_them(load):
    model = load("par u=1,w=2\nx'=cos(u*t)+cos(w*t)-x")
    assert model.with_parameters({"w": fmpq(1, 3)}).statement.forcing_period == "6*pi/u"
