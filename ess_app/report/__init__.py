"""A result in words, tables and plots. Call it to write the report: `notebook.report` says how."""

from ess_app.report.document import report_html
from ess_core.support.callable_package import make_callable

__all__ = ["report_html"]

make_callable(__name__, f"{__name__}.notebook")
