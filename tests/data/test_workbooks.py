"""A workbook is read as its owner sees it."""

import io
import struct

import numpy as np
import openpyxl
import pytest

from ess_core.data.loading import read_study
from ess_core.data.readers.workbook import sheet_cells
from ess_core.support.errors import InputError
from tests.support.study_files import zipped

ROWS = [["id", "batch", "y", "x"], *([f"s{i}", f"b{i // 3}", 5.706 + i * i, i % 4] for i in range(9))]


def saved(rows, change=lambda book: None):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(buffer)
    return {"book.xlsx": buffer.getvalue()}


def open_document(rows):
    content = (
        '<office:document-content xmlns:office="o" xmlns:table="t" xmlns:text="x"><office:body>'
        f'<office:spreadsheet><table:table table:name="Sheet">{rows}</table:table></office:spreadsheet>'
        "</office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return {
        "book.ods": zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})
    }


def cell(value, more=""):
    if isinstance(value, str):
        return (
            f'<table:table-cell office:value-type="string" {more}><text:p>{value}</text:p></table:table-cell>'
        )
    return f'<table:table-cell office:value-type="float" office:value="{value}" {more}/>'


def row(*cells, more=""):
    return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"


@pytest.mark.parametrize("decimal", [None, "comma"])
def test_numeric_cells_keep_their_values_beside_text_with_decimal_commas(drop, decimal):
    rows = [*ROWS, ["s9", "b2", "7,25", 1]]
    response = drop(saved(rows), decimal=decimal).dataset("y").response
    np.testing.assert_allclose(response, [*(row[2] for row in ROWS[1:]), 7.25])


def test_merged_cells_count_for_each_row_but_a_merged_title_is_no_header(drop):
    def merge(book):
        for span in ("A1:D1", "B3:B5", "B6:B8", "B9:B11"):
            book.active.merge_cells(span)

    table = drop(saved([["The trial"], *ROWS], merge)).predictors[0]
    assert list(table.text["batch"]) == [row[1] for row in ROWS[1:]]


def test_merged_cells_of_an_open_document(drop):
    rows = [row(*map(cell, ROWS[0]))]
    for i, (name, batch, *numbers) in enumerate(ROWS[1:]):
        merged = "<table:covered-table-cell/>" if i % 3 else cell(batch, 'table:number-rows-spanned="3"')
        rows.append(row(cell(name), merged, *map(cell, numbers)))
    assert list(drop(open_document("".join(rows))).predictors[0].text["batch"]) == [r[1] for r in ROWS[1:]]


@pytest.mark.filterwarnings("error")
def test_both_kinds_of_workbook_are_read_without_a_warning(upload):
    document = open_document("".join(row(*map(cell, line)) for line in ROWS))
    for name, content in (saved(ROWS) | document).items():
        assert read_study([upload(content, name)]).dataset("y").n == 9
        assert next(sheet_cells(upload(content, name))) == (1, ROWS[0])


def test_a_hidden_sheet_is_read_only_on_request(drop):
    def hide(book):
        old = book.create_sheet("old")
        for line in [*ROWS, ["s9", "b2", 1, 1]]:
            old.append(line)
        old.sheet_state = "hidden"

    assert drop(saved(ROWS, hide), "y").dataset("y").n == 9
    assert drop(saved(ROWS, hide), sheet="old").dataset("y").n == 10


def test_a_far_cell_of_an_open_document_is_refused(drop):
    gap = row("<table:table-cell/>", more='table:number-rows-repeated="1000000"')
    far = row('<table:table-cell table:number-columns-repeated="90"/>', cell(1))
    table = "".join(row(*map(cell, line)) for line in ROWS)
    assert drop(open_document(table + gap)).dataset("y").n == 9
    with pytest.raises(InputError, match="reaches row 1,000,011 and column 91"):
        drop(open_document(table + gap + far))


def test_a_far_cell_of_a_binary_workbook_is_refused(drop):
    sheet = b"\x00\x04" + struct.pack("<I", 999_999) + b"\x05\x10" + struct.pack("<IId", 99, 0, 1.0)
    with pytest.raises(InputError, match="reaches row 1,000,000 and column 100"):
        drop({"book.xlsb": zipped({"xl/workbook.bin": b"", "xl/worksheets/sheet1.bin": sheet})})
