"""Files and commands that leave for Excel, Windows and the folder of downloads."""

import codecs
import csv
import io
import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from ess_app.session.state import BrowserState
from ess_app.text import shells
from ess_app.text.file_names import for_trait
from ess_app.views.context import Context
from ess_app.views.download import DownloadButton
from ess_app.views.page import Page
from ess_core.results.export import output
from ess_core.support.output.folder import OutputFolder
from tests.support.app import until

ORDINARY = [
    "C:\\My data\\geno types.csv",
    "--response",
    "Größe (cm)",
    "age,sex",
    "a&b;c|d<e>^f",
    "@it's #1",
    "--missing=-1",
]
AWKWARD = [*ORDINARY, "$HOME `id` %PATH%", 'say "no"', "it’s “so”!", "\\\\server\\share\\"]


def downloaded(content, name):
    page, sent = Page(BrowserState()), []
    button = DownloadButton(Context(page), lambda: content, lambda _: None, filename=name)
    button._send_msg = sent.append
    button._handle_msg({})
    until(lambda: sent, page.tick)
    return sent[0]["content"]


def test_a_download_opens_in_excel_and_the_written_files_stay_as_they_were(result, tmp_path):
    assert (
        downloaded(b"sample\r\n", "a.csv") == b"sample\r\n"
        and downloaded("é".encode(), "a.json") == "é".encode()
    )
    named = replace(result, dataset=replace(result.dataset, sample_ids="Müller" + result.dataset.sample_ids))
    with OutputFolder.open(tmp_path) as folder:
        folder.replace({name: output(named, name) for name in ("fitted.csv", "models.csv")})
    plain = (tmp_path / "fitted.csv").read_bytes()
    assert next(csv.DictReader(io.StringIO(plain.decode("utf-8"))))["sample"] == "Müllers0"
    (copy,) = (tmp_path / "excel").iterdir()
    assert copy.read_bytes() == downloaded(plain, "a.csv") == codecs.BOM_UTF8 + plain


@pytest.mark.parametrize(
    ("trait", "name"),
    [("YBR197C", "YBR197C_a.svg"), ("../Größe: <cm>", "Größe_cm_a.svg"), ("%", "trait_a.svg")],
)
def test_a_download_is_named_for_its_trait(trait, name):
    assert for_trait(trait, "a.svg") == name


def test_an_ordinary_command_has_only_the_quotes_that_cmd_knows():
    assert shells.for_posix(ORDINARY[:3]) == '"C:\\My data\\geno types.csv" --response "Größe (cm)"'
    assert shells.fits_every_shell(ORDINARY)
    assert not any(shells.fits_every_shell([word]) for word in AWKWARD[len(ORDINARY) :])


@pytest.mark.parametrize(
    ("shell", "quote", "words"),
    [
        ("sh", shells.for_posix, ORDINARY),
        ("sh", shells.for_posix, AWKWARD),
        ("pwsh", shells.for_posix, ORDINARY),
        ("pwsh", shells.for_powershell, AWKWARD),
    ],
)
def test_a_shell_hands_on_the_very_words(shell, quote, words, tmp_path):
    if shutil.which(shell) is None:
        pytest.skip(f"needs {shell}")
    (tmp_path / "echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    command = f"{'& ' * (shell == 'pwsh')}{quote([sys.executable, 'echo.py', *words])}"
    done = subprocess.run([shell, "-c", command], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == words
