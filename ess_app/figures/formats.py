"""The formats and widths in which a figure can be had."""

from typing import Literal, get_args

Format = Literal["svg", "pdf", "png"]
Width = Literal["single", "double"]

FORMATS: tuple[Format, ...] = get_args(Format)
WIDTHS_MM: dict[Width, int] = {"single": 89, "double": 183}  # one and two columns of a journal's page
DEFAULT_WIDTH: Width = "double"
MAKER = "ESS Explorer"  # as each file's metadata have it
