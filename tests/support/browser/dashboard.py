"""A page of the dashboard, driven as a user would, that notes every error and outside request."""

import re
from urllib.parse import urlencode

from playwright.sync_api import expect

PATIENCE_MS = 90_000
COMPILE_MS = 300_000


def launch_chromium(playwright, path):
    """It can reach no host but this one."""
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"
    no_gpu = ["--disable-gpu", "--disable-gpu-rasterization"]  # an emulated GPU is far slower than none
    return playwright.chromium.launch(executable_path=path, args=[offline, "--no-proxy-server", *no_gpu])


class Dashboard:
    """Each has cookies of its own, and so is a browser of its own to the server."""

    def __init__(self, browser, url, width=1400, height=900, patience_ms=PATIENCE_MS):
        self.url = url
        self.faults = []
        self.context = browser.new_context(viewport={"width": width, "height": height})
        self.context.set_default_timeout(patience_ms)
        expect.set_options(timeout=patience_ms)
        self.context.on("request", self._note_request)
        self.context.on("console", lambda m: m.type == "error" and self.faults.append(f"console: {m.text}"))
        self.context.on("weberror", lambda event: self.faults.append(f"exception: {event.error}"))
        self.context.on("dialog", self._dismiss)
        self.page = self.context.new_page()

    def _note_request(self, request):
        if not request.url.startswith((self.url, "file:", "data:", "blob:")):
            self.faults.append(f"outside request: {request.url}")

    def _dismiss(self, dialog):
        self.faults.append(f"a script ran: {dialog.message}")
        dialog.dismiss()

    def open(self, password=None, **query):
        answer = self.page.goto(f"{self.url}?{urlencode(query)}" if query else self.url)
        assert answer.ok and "Traceback (most recent" not in answer.text(), answer.text()[-3000:]
        if password is not None:
            self.page.get_by_label("Password").fill(password)
            self.page.keyboard.press("Enter")
        return self.wait_until_loaded()

    def reload(self):
        self.page.reload()
        return self.wait_until_loaded()

    def wait_until_loaded(self):
        expect(self.page.get_by_role("tab").first).to_be_visible()
        expect(self.page.locator("#loader")).to_be_hidden()
        return self

    def tab(self, label):
        self.page.get_by_role("tab", name=label, exact=True).click()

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
        self.field(label).get_by_role("combobox").click()
        menu = self.page.locator("[role=listbox]:visible")  # get_by_role takes it for hidden
        menu.get_by_text(option, exact=True).click()
        expect(menu).to_have_count(0)

    def upload(self, *paths, add=False):
        self.page.locator(".add-files input" if add else ".load-files input").set_input_files(paths)

    def see(self, text, within="body"):
        expect(self.page.locator(within).get_by_text(text).filter(visible=True).first).to_be_visible()

    def wait_for_status(self, text):
        headline = self.page.locator(".run-status b")
        expect(headline).to_contain_text(re.compile(f"{re.escape(text)}|failed"), timeout=COMPILE_MS)
        assert "failed" not in headline.inner_text()

    def run(self):
        """Run at full speed, to the end."""
        self.click("Full speed")
        before = self.page.locator(".run-status [data-run]").get_attribute("data-run")
        self.click("Run")
        expect(self.page.locator(".run-status [data-run]")).not_to_have_attribute("data-run", before)
        expect(self.button("Run longer")).to_be_visible(timeout=COMPILE_MS)

    def column(self, source, name):
        """A column of the ColumnDataSource with this name, as the browser holds it."""
        return self.page.evaluate(
            """([source, name]) => {
              const plain = (v) => typeof v == "object" && v != null ? Array.from(v, plain) : v
              return plain(Bokeh.documents[0].get_model_by_name(source).data[name])
            }""",
            [source, name],
        )

    def close(self):
        self.context.close()
