"""Pointing at a mark of a plot, and saving what a button gives."""

from contextlib import suppress

from playwright.sync_api import expect


def point_at(page, plot, source, columns, row, tooltip):
    """Move the mouse to one mark of a plot until its tooltip shows. The layout may still be settling."""
    position = """([plot, source, columns, row]) => {
      // A plot that was replaced stays in the document for a while, but has no view.
      const named = [...Bokeh.documents[0].all_models].filter((model) => model.name == plot)
      const view = named.map((model) => Bokeh.index.find_one(model)).find(Boolean)
      view?.el.scrollIntoView({block: "center"})
      if (!view?.frame.bbox.width) return null
      const {data} = view.model.renderers.find((r) => r.data_source.name == source).data_source
      const {left, top} = view.el.getBoundingClientRect(), [x, y] = columns.map((name) => data[name][row])
      return [left + view.frame.x_scale.compute(x), top + view.frame.y_scale.compute(y)]
    }"""
    for _ in range(30):
        x, y = page.wait_for_function(position, arg=[plot, source, columns, row]).json_value()
        page.mouse.move(x - 1, y)
        page.mouse.move(x, y)
        with suppress(AssertionError):
            expect(page.locator(".bk-tooltip-content", has_text=tooltip).first).to_be_visible(timeout=2_000)
            return x, y
    raise AssertionError(f"No tooltip says {tooltip}")


def download(page, control, path):
    with page.expect_download() as started:
        control.click()
    started.value.save_as(path)
    return started.value.suggested_filename
