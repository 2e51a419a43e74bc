"""Each variant's z score against the one that its neighbours predict."""

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Label, Plot, Slope

from ess_app.plots.style import BLUE, FONT, GREY, ORANGE, PURPLE, VERMILION, new_figure
from ess_app.text.markup import plot_text, short_label
from ess_core.data.summaries.data import SummaryData

_MOST_NAMED = 4
_MARKS = {
    "agrees": (BLUE, "circle", 5),
    "flipped": (VERMILION, "diamond", 13),
    "contradicted": (ORANGE, "square", 9),
    "doubtful LD": (PURPLE, "triangle", 10),
}


def consistency_plot(data: SummaryData) -> Plot:
    checked = data.variants.dropna(subset="expected_z")
    both = checked[["z", "expected_z"]].to_numpy()
    low, high = min(both.min(), -1.0), max(both.max(), 1.0)
    span = (low - 0.08 * (high - low), high + 0.08 * (high - low))
    labels = {"x_axis_label": "z expected from its neighbours", "y_axis_label": "Observed z"}
    plot = new_figure(height=340, x_range=span, y_range=span, name="consistency", **labels)
    plot.add_layout(Slope(gradient=1, y_intercept=0, line_color=GREY, line_dash="dashed"))
    for finding, (colour, marker, size) in _MARKS.items():
        if len(rows := checked[checked["check"] == finding]):
            columns = {
                "x": rows["expected_z"].to_numpy(),
                "y": rows["z"].to_numpy(),
                "name": list(rows["variant"]),
            }
            source = ColumnDataSource(columns, name=f"consistency {finding}")
            look = {"color": colour, "marker": marker, "size": size, "fill_alpha": 0.7, "line_width": 0}
            key = f"{finding[0].upper()}{finding[1:]} ({len(rows):,})"
            plot.scatter(
                "x",
                "y",
                source=source,
                legend_label=key,
                **look,
            )
    odd = checked[checked["check"] != "agrees"]
    placed: list[tuple[float, float]] = []
    for name, x, y in odd.sort_values("z", key=np.abs, ascending=False)[
        ["variant", "expected_z", "z"]
    ].to_numpy():
        is_clear = all(abs(y - y0) > (high - low) / 15 or abs(x - x0) > (high - low) / 4 for x0, y0 in placed)
        if is_clear and len(placed) < _MOST_NAMED:
            placed.append((x, y))
            side = -1 if x > (low + high) / 2 else 1
            label = Label(
                x=x, y=y, text=plot_text(short_label(name)), x_offset=9 * side, text_baseline="middle"
            )
            label.update(text_align="left" if side > 0 else "right", text_font_size="12px")
            label.update(text_color=GREY, text_font=FONT)
            plot.add_layout(label)
    plot.add_tools(HoverTool(tooltips="@name: z @y{0.00}, expected @x{0.00}", visible=False, limit=3))
    legend = plot.legend[0]
    legend.update(orientation="horizontal", background_fill_alpha=0, border_line_alpha=0, padding=0, margin=2)
    legend.update(label_text_color=GREY, label_text_font=FONT, spacing=12)
    plot.add_layout(legend, "below")
    return plot
