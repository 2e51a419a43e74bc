"""Commands that can be pasted into a terminal on Linux, macOS or Windows."""

import re
import shlex
from collections.abc import Sequence

_BARE = re.compile(r"[\w./:=+-]+", re.ASCII)
# What sh, cmd or PowerShell would act on, even between double quotes. PowerShell takes curly ones for those.
_SPECIAL = re.compile(r'["$`!%\x00-\x1f“”„]|\\\\|\\$')
_SINGLE_QUOTES = re.compile("['‘’‚‛]")


def fits_every_shell(words: Sequence[str]) -> bool:
    return all(word and not _SPECIAL.search(word) for word in words)


def for_posix(words: Sequence[str]) -> str:
    """Quote a command for a POSIX shell.

    Where it can be, this is also right for Windows, whose cmd knows only double quotes.
    """
    if not fits_every_shell(words):
        return shlex.join(words)
    return " ".join(word if _BARE.fullmatch(word) else f'"{word}"' for word in words)


def for_powershell(words: Sequence[str]) -> str:
    """Quote a command for PowerShell. A word with a double quote in it needs PowerShell 7.3 or later."""
    quoted = (
        word if _BARE.fullmatch(word) else "'" + _SINGLE_QUOTES.sub(r"\g<0>\g<0>", word) + "'"
        for word in words
    )
    return " ".join(quoted)
