"""`ess_app.report`: the report, from Python."""

import os
from pathlib import Path

from ess_app.report.document import report_html
from ess_core.data.files import GivenFile
from ess_core.results.gene_table import genes_for
from ess_core.results.result import Result
from ess_core.support.atomic import replacing
from ess_core.support.errors import InputError


def report(
    result: Result,
    path: str | os.PathLike[str],
    *,
    genes: GivenFile | None = None,
    samples: bool = False,
) -> Path:
    """Write the report, one HTML file that opens offline, in place of any file of that name.

    Args:
        genes: An annotation, to show the genes around each signal.
        samples: Whether it may hold each sample's ID and value, and the files' full paths.
    """
    if not isinstance(result, Result):
        raise InputError(
            "report() takes what fit() returns. For a scan, give it scan.result(trait).", "result"
        )
    target = Path(path).expanduser()
    if target.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a web page, so its name must end in .html: {target.name}.", "path")
    content = report_html(result, None if genes is None else genes_for(result, genes), with_samples=samples)
    with replacing(target) as file:
        file.write(content)
    return target
