"""The version of the code that works out a result, told more finely than by the release's number."""

import hashlib
from pathlib import Path

from ess_core.version import __version__


def code_version(package: Path) -> str:
    """Give the release's number and a digest of the package's source, as in 0.2.0+3fa9c1d07be2.

    It is the same wherever the package is installed, and whatever line ends its checkout has.
    """
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        if all(part.isidentifier() for part in name.removesuffix(".py").split("/")):  # not an editor's copy
            digest.update(name.encode() + b"\0" + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:12]}"


# Worked out on import, since a worker that outlives an upgrade goes on running what it has loaded.
CODE_VERSION = code_version(Path(__file__).parents[1])
