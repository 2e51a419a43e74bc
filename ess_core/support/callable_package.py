"""Let a package share its name with its main function, as `ess_core.scan` does."""

import sys
from collections.abc import Callable
from importlib import import_module
from inspect import Signature, signature
from types import ModuleType
from typing import Any


def make_callable(package: str, home: str) -> None:
    """Make a call of the package call the function of its own name in the module `home`, loaded only then.

    Importing a package binds its name in the parent, so a plain function of that name could not last there.
    """

    def function() -> Callable[..., Any]:
        found: Callable[..., Any] = getattr(import_module(home), package.rpartition(".")[2])
        return found

    class CallablePackage(ModuleType):
        def __call__(self, *arguments: Any, **keywords: Any) -> Any:
            return function()(*arguments, **keywords)

        @property
        def __signature__(self) -> Signature:
            return signature(function())

    sys.modules[package].__class__ = CallablePackage
