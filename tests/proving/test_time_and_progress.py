"""`prove` never runs on in silence."""

import threading
import time
from contextlib import suppress

import pytest
from flint import ctx

import floqcert
from prover import terminal
from prover.deadline import fall_back_on, time_limit, within
from prover.request import make_request


def endless(progress):
    progress("refining: the residual is 1e-7")
    progress("note: this is no step")
    with ctx.workprec(77):
        while True:
            with suppress(Exception):
                time.sleep(0.01)


def test_the_limit_ends_a_step_that_never_looks_at_a_clock():
    before = ctx.prec
    with pytest.raises(floqcert.NoProof, match=r'"refining: the residual is 1e-7"; raise it with --time-limit'):
        within(0.2, endless, lambda _: None)
    assert ctx.prec == before


def test_the_limit_works_outside_the_main_thread():
    errors = []

    def run():
        with pytest.raises(floqcert.NoProof) as raised:
            within(0.2, endless, lambda _: None)
        errors.append(raised.value)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    thread.join()
    assert len(errors) == 1


def test_what_was_proved_before_the_time_ran_out_is_kept():
    with pytest.raises(floqcert.PartlyProved, match="time limit") as raised:
        within(0.2, lambda progress: fall_back_on(b"orbit") or endless(progress), lambda _: None)
    assert raised.value.certificate == b"orbit"


def test_a_limit_that_was_kept_does_not_strike_later():
    assert within(0.3, lambda progress: 5, lambda _: None) == 5
    time.sleep(0.5)


def test_python_has_the_limit_too():
    with pytest.raises(floqcert.NoProof, match="time limit"):
        floqcert.prove("lorenz", digits=3000, time_limit=0.3)


def test_the_default_limit_grows_with_the_request():
    usual = time_limit(make_request("lorenz", {}))
    assert usual == 300 and time_limit(make_request("lorenz", {}, time_limit="none")) > 1e300
    for options in ({"digits": 1000}, {"method": "galerkin"}, {"word": "L" * 399 + "R"}):
        assert time_limit(make_request("lorenz", {}, **options)) >= 10 * usual


def test_a_long_step_has_a_heartbeat_on_a_pipe(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "HEARTBEAT_SECONDS", 0.05)
    with terminal.showing_progress(quiet=False) as progress:
        progress("integrating")
        while "... still integrating (" not in capsys.readouterr().err:
            time.sleep(0.02)


def test_a_note_is_printed_once_even_if_quiet(capsys):
    with terminal.showing_progress(quiet=True) as progress:
        for line in ("integrating", "note: \x1b[2Ka term is left out", "note: \x1b[2Ka term is left out"):
            progress(line)
    assert capsys.readouterr().err == "note: \\x1b[2Ka term is left out\n"
