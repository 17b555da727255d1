"""Importing this makes `checker` and `prover` the packages beside it, even if a user has files of those names."""

import sys
import warnings
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path


def _claim(name: str) -> None:
    own = PathFinder.find_spec(name, [str(Path(__file__).parents[1])])
    if not (own and own.origin and own.loader):
        raise ImportError(f"floqcert's package {name!r} is missing; install floqcert again")
    if name in sys.modules:
        found = getattr(sys.modules[name], "__file__", None)
    else:
        found = getattr(find_spec(name), "origin", None)
    if found and Path(found).resolve() == Path(own.origin).resolve():
        return
    if found and found != getattr(sys.modules.get("__main__"), "__file__", None):
        warnings.warn(f"from here on, `import {name}` gives floqcert's package and not {found!a}", stacklevel=2)
    for loaded in [module for module in sys.modules if module.split(".")[0] == name]:
        del sys.modules[loaded]
    sys.modules[name] = module_from_spec(own)
    own.loader.exec_module(sys.modules[name])


_claim("checker")
_claim("prover")
