"""Whether and where the dashboard keeps finished work. Light to import, for `ess --help`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from cyclopts import Group, Parameter
from platformdirs import user_data_path

from ess_app.session.history.folder import HistoryFolder
from ess_core.support.errors import number_above

_KEEPING = Parameter(group=Group("Keeping runs and scans"), negative="")


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class KeepingOptions:
    """What outlasts the server.

    Parameters
    ----------
    keep_nothing
        Keep no run, scan or upload for the next start. A server with a password never keeps any.
    keep_in
        The folder to keep them in. By default, one in your user data folder.
    keep_gb
        The most gigabytes to keep. The oldest go first, but none that you have named.
    """

    keep_nothing: Annotated[bool, _KEEPING, Parameter(show_default=False)] = False
    keep_in: Annotated[Path | None, _KEEPING, Parameter(env_var="ESS_KEEP_IN")] = None
    keep_gb: Annotated[float, _KEEPING] = 2.0

    def __post_init__(self) -> None:
        number_above(self.keep_gb, "keep_gb", 0)

    def folder(self, is_shared: bool) -> HistoryFolder | None:
        """Return the folder to keep work in, or None.

        On a shared server, everyone would see everyone's runs.
        """
        if self.keep_nothing or is_shared:
            return None
        path = self.keep_in or user_data_path("ess-explorer", appauthor=False) / "history"
        return HistoryFolder(path.expanduser().absolute(), self.keep_gb * 1e9)
