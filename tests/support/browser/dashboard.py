"""A page of the dashboard, driven as a user would, that notes every error and outside request.

The page is drawn a frame at a time, and on a busy machine its parts arrive seconds apart. So a test never
sleeps, and never trusts a first read: it uses `see`, `expect`, `column(..., until=...)` or `eventually`.
"""

import copy
import re
import time
from urllib.parse import parse_qsl, urlencode

from playwright.sync_api import expect

PATIENCE_MS = 90_000
COMPILE_MS = 300_000
_POLL_MS = 100
# Playwright turns these off too, but only the last list of features counts.
_ALSO_OFF = "DestroyProfileOnBrowserClose,HttpsUpgrades,MediaRouter,OptimizationHints,PaintHolding"
# A plot that was replaced stays in the document for a while, and until it goes the name is ambiguous.
_READ_COLUMN = """([source, name]) => {
  const plain = (v) => typeof v == "object" && v != null ? Array.from(v, plain) : v
  const named = [...window.Bokeh?.documents[0]?.all_models ?? []].filter((model) => model.name == source)
  const sources = named.filter((model) => model.data != null)
  return sources.length == 1 ? plain(sources[0].data[name]) : null
}"""


def launch_chromium(playwright, path):
    """It can reach no host but this one."""
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"
    no_gpu = ["--disable-gpu", "--disable-gpu-rasterization"]  # an emulated GPU is far slower than none
    # Even without a screen, each window would build its address bar's pop-ups and a spare renderer.
    lean = "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess"
    arguments = [offline, "--no-proxy-server", *no_gpu, f"{lean},{_ALSO_OFF}"]
    return playwright.chromium.launch(executable_path=path, args=arguments)


class Dashboard:
    """Each has cookies of its own, and so is a browser of its own to the server."""

    def __init__(self, browser, url, width=1400, height=900, patience_ms=PATIENCE_MS):
        self.url, _, token = url.partition("?")
        self._token = dict(parse_qsl(token))
        self.faults = []
        self._patience_ms = patience_ms
        self.context = browser.new_context(viewport={"width": width, "height": height})
        self.context.set_default_timeout(patience_ms)
        expect.set_options(timeout=patience_ms)
        self.context.on("request", self._note_request)
        self.context.on("console", lambda m: m.type == "error" and self.faults.append(f"console: {m.text}"))
        self.context.on("weberror", lambda event: self.faults.append(f"exception: {event.error.stack}"))
        self.context.on("dialog", self._dismiss)
        self.page = self.context.new_page()

    def _note_request(self, request):
        if not request.url.startswith((self.url, "file:", "data:", "blob:")):
            self.faults.append(f"outside request: {request.url}")

    def _dismiss(self, dialog):
        self.faults.append(f"a script ran: {dialog.message}")
        dialog.dismiss()

    def open(self, password=None, **query):
        query = self._token | query
        answer = self.page.goto(f"{self.url}?{urlencode(query)}" if query else self.url)
        assert answer.ok and "Traceback (most recent" not in answer.text(), answer.text()[-3000:]
        if password is not None:
            self.page.get_by_label("Password").fill(password)
            self.page.keyboard.press("Enter")
        return self.wait_until_loaded()

    def reload(self):
        self.page.reload()
        return self.wait_until_loaded()

    def second_page(self):
        """Another page of the same browser, which the server gives the same data and run."""
        twin = copy.copy(self)
        twin.page = self.context.new_page()
        return twin.open()

    def wait_until_loaded(self):
        self.page.locator("[role=tab]").first.wait_for()
        self.page.locator("#loader").wait_for(state="hidden")
        return self

    def tab(self, label):
        self.page.locator(f"[role=tab]:text-is('{label}')").click()

    def button(self, label):
        return self.page.locator(f"button:not([role=tab]):visible:text-is('{label}')")

    def click(self, label):
        self.button(label).click()

    def field(self, label):
        return self.page.locator(f".MuiFormControl-root:visible:has(label:text-is('{label}'))")

    def fill(self, label, text):
        box = self.field(label).locator("input")
        box.fill(str(text))
        box.press("Enter")

    def choose(self, label, option):
        self.field(label).locator("[role=combobox]").click()
        menu = self.page.locator("[role=listbox]:visible")  # get_by_role takes it for hidden
        menu.get_by_text(option, exact=True).click()
        expect(menu).to_have_count(0)

    def upload(self, *paths, add=False):
        self.page.locator(".add-files input" if add else ".load-files input").set_input_files(paths)

    def see(self, text, within="body"):
        # `expect` would describe the whole page at each look that fails, which costs more than drawing it.
        self.page.locator(within).get_by_text(text).filter(visible=True).first.wait_for()

    def eventually(self, check):
        """Call `check()` until none of its assertions fails, and return what it returns."""
        give_up = time.monotonic() + self._patience_ms / 1000
        while True:
            try:
                return check()
            except AssertionError:
                if time.monotonic() > give_up:
                    raise
            self.page.wait_for_timeout(_POLL_MS)

    def wait_for_status(self, *texts):
        """Until the run's headline holds one of these. A status that passes by itself may be missed."""
        headline = self.page.locator(".run-status b")
        wanted = re.compile("|".join(map(re.escape, (*texts, "failed"))))
        headline.filter(has_text=wanted).wait_for(timeout=COMPILE_MS)
        assert "failed" not in headline.inner_text()

    def run(self, button="Run"):
        """Run at full speed, to the end, with time to compile. The plots may still be a frame behind."""
        self.click("Full speed")
        before = self.page.locator(".run-status [data-run]").get_attribute("data-run")
        self.click(button)
        expect(self.page.locator(".run-status [data-run]")).not_to_have_attribute("data-run", before)
        self.wait_for_status("Finished", "Stopped")
        self.button("Run longer").wait_for()

    def column(self, source, name, until=len):
        """A column of the ColumnDataSource with this name, once the browser's copy satisfies `until`."""

        def read():
            values = self.page.evaluate(_READ_COLUMN, [source, name])
            assert values is not None, f"The page has no single source {source} with a column {name}."
            assert until(values), f"{source}.{name} is still {values!r:.300}"
            return values

        return self.eventually(read)

    def close(self):
        self.context.close()
