"""Ticks that name the chromosomes from afar, and give positions once the view is down to one or two.

They are worked out in the browser, so they follow a zoom in the report too.
"""

from bokeh.models import CustomJSTicker, CustomJSTickFormatter

_TICKER = """
const [start, end] = [cb_data.start, cb_data.end].sort((a, b) => a - b)
const named = middles.filter((x) => start <= x && x <= end)
if (named.length && named.length >= Math.min(3, middles.length)) return named
const rough = (end - start) * scale / 7, power = 10 ** Math.floor(Math.log10(rough))
const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough) / scale
const ticks = []
for (const [, left, right, origin] of chromosomes) {
  const first = Math.ceil((Math.max(start, left, origin) - origin) / step)
  const last = Math.floor((Math.min(end, right) - origin) / step)
  for (let i = 0; i <= Math.min(last - first, 10); i++) ticks.push(origin + (first + i) * step)
}
return ticks.length ? ticks : named
"""
_FORMATTER = """
const found = chromosomes.find(([, left, right]) => left <= tick && tick <= right)
if (!found) return ""
const [name, , , origin] = found
const position = Math.abs((tick - origin) * scale).toLocaleString("en-GB", {maximumFractionDigits: 7})
return middles.length ? `${name}: ${position} ${unit}` : position
"""


def position_ticks(
    middles: list[float], chromosomes: list[tuple[str, float, float, float]], scale: float, unit: str
) -> tuple[CustomJSTicker, CustomJSTickFormatter]:
    """Make the ticks and their labels.

    Each chromosome has its name, its two ends along the axis, and where its position 0 would be.
    """
    shared = {"chromosomes": chromosomes, "scale": scale, "middles": middles}
    return (
        CustomJSTicker(major_code=_TICKER, args=shared),
        CustomJSTickFormatter(code=_FORMATTER, args={**shared, "unit": unit}),
    )
