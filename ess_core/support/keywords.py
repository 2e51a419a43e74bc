"""Turn the keyword arguments of a public function into the dataclass that checks them."""

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

from ess_core.support.errors import InputError
from ess_core.support.wording import suggestion

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Checked = TypeVar("Checked", bound="DataclassInstance")


def from_keywords(kind: type[Checked], keywords: Mapping[str, Any], function: str) -> Checked:
    """Python's own error for a mistyped name would name `kind`, of which the caller has never heard."""
    known = [field.name for field in fields(kind)]
    for name in keywords:
        if name not in known:
            raise InputError(f"{function}() has no argument {name!r}. {suggestion(name, known)}", name)
    return kind(**keywords)
