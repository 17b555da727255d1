"""What an archive from a stranger can hold besides certificates, and files that are cheap to write but dear to read."""

import os
import sys
from pathlib import Path

import msgpack
import pytest
from edited_files import edited, frozen
from flint import arb

from checker import Malformed, NotProved, verify
from checker.language.algebra import Atom, number
from checker.numbers.series import Series, Space


@pytest.mark.parametrize("name", ["--version", "-h", "--limit=work=99999"])
def test_a_file_named_like_an_option_is_not_obeyed(check, name):
    Path(name).write_bytes(frozen("linear-frame"))
    result = check(name, frozen("linear-frame"))
    assert result.status == 2 and "named like an option" in result.err and not result.out
    assert check(f"./{name}").status == 0


@pytest.mark.parametrize("option", ["-\x1b[2K\rPROVED", "--j=\x1b[2K"])
def test_an_unknown_option_is_not_echoed_raw(check, option):
    result = check(frozen("linear-frame"), option)
    assert result.status == 2 and "\\x1b" in result.err and "\x1b" not in result.err


def test_a_pipe_in_a_folder_is_refused_unread(check):
    Path("good.msgpack").write_bytes(frozen("linear-frame"))
    os.mkfifo("pipe.msgpack")
    result = check(".")
    good, pipe = result.out.splitlines()
    assert result.status == 2 and good.startswith("PROVED") and "not a regular file" in pipe


def test_a_file_past_the_size_limit_has_no_hash(check):
    assert '"sha256": null' in check(frozen("linear-frame"), "--json", "--limit=file_bytes=100").out
    assert check(frozen("linear-frame"), f"--limit=file_bytes={10**15}").status == 0


@pytest.mark.parametrize("empty", [[], {}])
def test_a_multitude_of_empty_containers_is_refused(empty):
    with pytest.raises(Malformed, match="--limit items=N"):
        verify(msgpack.packb([empty] * 400_000))


def test_the_first_extension_value_stops_the_decoder():
    with pytest.raises(Malformed, match="must be free of extension types"):
        verify(msgpack.packb([msgpack.ExtType(1, b"")] * 1000)[:-1])


def test_a_file_cannot_make_atoms_collide_in_a_table():
    arguments = [number(i * sys.hash_info.modulus) for i in range(1, 50)]
    assert len({hash(Atom("exp", argument)) for argument in arguments}) == len(arguments)


def test_long_parameters_count_towards_the_size_of_the_system():
    with pytest.raises(Malformed, match="--limit expression_size=N"):
        verify(edited("linear-frame", {f"system.parameters.p{i}": "1e9999" for i in range(500)}))


def test_a_vast_error_is_refused_before_it_grows():
    space = Space(64, 4, 0)
    assert Series(space, [], 0, arb((1, 2**22))).error > 0
    with pytest.raises(NotProved, match="condition A2"):
        Series(space, [], 0, arb((3, 2**22 - 1)))


def test_a_decoy_definition_is_marked_unused(check):
    changes = {"system.definitions": [["decoy", "28"]], "system.parameters.e0": "1"}
    result = check(edited("linear-frame", changes | {"system.equations.0": "1e0*v"}))
    assert "where decoy = 28 (unused)\n" in result.out and "e0 = 1 (unused)" in result.out
