"""A result in words, tables and plots: the blocks of the Results tab, and the report that is made of them."""

from ess_app.report.document import report_html

__all__ = ["report_html"]
