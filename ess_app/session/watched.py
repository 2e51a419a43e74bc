"""Parameters that can be watched, and that a type checker sees as the values they hold."""

from typing import Any

import param


def watched(default: object = None, doc: str | None = None) -> Any:
    return param.Parameter(default, doc=doc)
