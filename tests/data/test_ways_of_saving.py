"""However a table was saved, it must give exactly the Dataset that its numbers give in memory."""

import bz2
import gzip
import io
import lzma
import zipfile
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ess_core
from ess_core.data.files import InputFile
from ess_core.data.frames import dataset_from_frames
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.support.errors import InputError


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("table.csv", data)
    return buffer.getvalue()


WAYS = {
    "delimiter": [",", "\t", ";", " ", "   ", "|"],
    "decimal": [".", ","],
    "encoding": ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"],
    "line_end": ["\n", "\r\n", "\r"],
    "above": ["", "Growth trial", "# made by R, v4\n# second; line", "Table 1: growth, 2019 and 2020\n"],
    "empty_rows": [False, True],
    "empty_columns": [False, True],
    "padding": ["", " "],
    "quoting": ["none", "names", "all"],
    "corner": ["sample", "", None, "Tier"],
    "missing": ["NA", "NaN", "N/A", "#N/A", ".", "-", ""],
    "pack": [bytes, gzip.compress, bz2.compress, lzma.compress, zipped],
    "rotated": [False, True],
    "workbook": [False, True],
}


@dataclass
class Saver:
    way: dict

    def __getattr__(self, name):
        return self.way.get(name, WAYS[name][0])

    def save(self, frame):
        frame = frame.T if self.rotated else frame
        if self.workbook:
            return self.as_workbook(frame)
        spaced = self.delimiter.isspace() and self.delimiter != "\t"
        corner = [] if self.corner is None else [self.quote(self.corner, self.corner == "" and spaced)]
        rows = [corner + [self.quote(name) for name in frame.columns]]
        rows += [[self.quote(name), *(self.cell(v, spaced) for v in row)] for name, row in frame.iterrows()]
        if self.empty_columns and not spaced and corner:
            rows = [["", *row[:2], "", *row[2:], ""] for row in rows]
        lines = [self.delimiter.join(self.padding + cell + self.padding for cell in row) for row in rows]
        if self.empty_rows:
            lines = ["", *lines[:3], self.delimiter * (len(rows[1]) - 1), *lines[3:], "", ""]
        text = "\n".join([self.above] * bool(self.above) + lines) + "\n"
        return self.pack(text.replace("\n", self.line_end).encode(self.encoding))

    def quote(self, text, needed=False):
        return f'"{text}"' if needed or self.quoting != "none" else text

    def cell(self, value, spaced):
        text = self.missing if np.isnan(value) else f"{value:.12g}".replace(".", self.decimal)
        needed = self.delimiter in text or (spaced and not text)
        return f'"{text}"' if needed or self.quoting == "all" else text

    def as_workbook(self, frame):
        book, buffer = openpyxl.Workbook(), io.BytesIO()
        margin = [None] * self.empty_columns
        for line in self.above.splitlines():
            book.active.append([line])
        book.active.append([*margin, self.corner, *frame.columns])
        for name, row in frame.iterrows():
            book.active.append([*margin, name, *(self.missing if np.isnan(v) else v for v in row)])
        book.save(buffer)
        return buffer.getvalue()


def table(seed, n, p):
    rng = np.random.default_rng(seed)
    X = np.where(rng.random(p) < 0.5, rng.integers(0, 3, (n, p)), rng.normal(0, 30, (n, p)).round(2))
    y = (X[:, 0] / X[:, 0].std().clip(1) + rng.normal(size=n)).round(4)
    X[rng.random((n, p)) < 0.1] = np.nan
    names = ["größe", *(f"x{j}" for j in range(1, p))]
    frame = pd.DataFrame(X, index=[f"é{i}" for i in range(n)], columns=names)
    return frame.assign(y=y)


def read_back(frame, way):
    return read_study([InputFile("saved", Saver(way).save(frame))], response="y").dataset(
        "y", Options(include="größe")
    )


def assert_same(read, frame):
    clean = dataset_from_frames(frame.drop(columns="y"), frame["y"])
    assert list(read.predictors.names) == list(clean.predictors.names)
    assert list(read.sample_ids) == list(clean.sample_ids)
    np.testing.assert_array_equal(read.predictors.unit, clean.predictors.unit)
    np.testing.assert_array_equal(read.response, clean.response)


@pytest.mark.parametrize(("aspect", "choice"), [(a, c) for a, choices in WAYS.items() for c in choices[1:]])
def test_each_way_alone(aspect, choice):
    frame = table(1, 15, 6)
    assert_same(read_back(frame, {aspect: choice}), frame)


@settings(max_examples=150)
@given(
    st.fixed_dictionaries({aspect: st.sampled_from(choices) for aspect, choices in WAYS.items()}),
    st.integers(0, 1000),
    st.integers(8, 80),
    st.integers(3, 12),
)
def test_ways_in_any_combination(way, seed, n, p):
    frame = table(seed, n, p)
    assert_same(read_back(frame, way), frame)


def test_one_seed_gives_the_same_inclusion_probabilities_however_the_table_was_saved():
    from ess_core.running.fit import fit_dataset
    from ess_core.sampling.settings import Settings

    frame, short = table(2, 30, 8), {"sweeps": 200, "burn_in": 50, "seed": 3}
    clean = ess_core.fit(frame.drop(columns="y"), frame["y"], **short).inclusion
    for aspect, choices in WAYS.items():
        saved = fit_dataset(read_back(frame, {aspect: choices[-1]}), ess_core.Prior(), Settings(**short))
        assert saved.inclusion.to_dict() == clean.to_dict()


def test_a_comma_that_could_be_either_mark_is_not_guessed(load, upload):
    text = "y\tx\n1,234\t1\n2,500\t0\n7,125\t1\n3,001\t5\n"
    with pytest.raises(InputError, match=r"3,001 could be 3\.001 or 3001"):
        load(text)
    assert load(upload(text, decimal="comma")).response[0] == 1.234
    assert load(upload(text, decimal="point")).response[0] == 1234


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "2,25", "−3,5", "1 000"], [1234.5, 2.25, -3.5, 1000]),
        (["1,234.5", "2.25", "1E-3", "50%"], [1234.5, 2.25, 0.001, 0.5]),
    ],
)
def test_numbers_as_spreadsheets_show_them(load, cells, values):
    text = "y;x\n" + "".join(f"{cell};{row % 2}\n" for row, cell in enumerate(cells))
    assert list(load(text).response) == values


def test_a_guessed_code_page_is_said_and_can_be_overridden(load, upload, frame):
    saved = frame.rename(columns={"weight": "długość"}).to_csv().encode("cp1250")
    assert any("--encoding" in note for note in load(saved).notes)
    assert "długość" in load(upload(saved, encoding="cp1250")).predictors.names


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp1252") for name in ("Müller", "µg/l", "°C", "durée")),
        ("высота растения", "cp1251"),
        ("体重", "cp932"),
        ("产量性状", "gb18030"),
    ],
)
def test_a_code_page_is_told_from_one_name(load, frame, name, encoding):
    assert name in load(frame.rename(columns={"weight": name}).to_csv().encode(encoding)).predictors.names


@pytest.mark.parametrize("padding", range(3))
def test_a_character_may_lie_across_the_end_of_the_head(load, padding):
    rows = "".join(f"{'株' * 200}{i},{i % 7}.5,{i % 3}\n" for i in range(500))
    assert load(f"id,y,x{'x' * padding}\n{rows}").sample_ids[0] == "株" * 200 + "0"


def test_a_column_that_is_not_found_names_the_encoding(load, upload, frame):
    saved = frame.rename(columns={"y": "długość"}).rename_axis("łan").to_csv().encode("cp1250")
    with pytest.raises(InputError, match=r"no column 'długość'.* was read as cp1252.*--encoding"):
        load(saved, response="długość")
    with pytest.raises(InputError, match=r"no column 'łan'.* was read as cp1252.*--encoding"):
        load(upload(saved, id_column="łan"))
    assert load(upload(saved, encoding="cp1250", id_column="łan"), response="długość").n == 12


def test_a_windows_accent_far_down_a_file(load):
    rows = "".join(f"sample_number_{i},{i % 7}.5,{i % 3}\n" for i in range(15_000))
    assert load(f"id,y,x\n{rows}rené,1,1\n".encode("cp1252")).sample_ids[-1] == "rené"


def test_a_header_that_begins_with_a_hash(load, frame):
    assert list(load("## from a pipeline\n#" + frame.to_csv()).predictors.names) == list(frame.columns[1:])


def test_a_table_without_a_header_keeps_its_first_row(load, frame):
    dataset = load(frame.to_csv(header=False, index=False), response="V1")
    np.testing.assert_array_equal(dataset.response, frame["y"])
    assert any("no header" in note for note in dataset.notes)


def test_numbers_as_column_names(load, frame):
    numbered = frame.drop(columns="y").set_axis([400, 402, 404, 406], axis=1)
    for saved in (numbered.to_csv(), numbered.to_csv(index=False)):
        assert list(load(saved, frame[["y"]]).predictors.names) == ["400", "402", "404", "406"]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text + "Total,14.9,12,12,12,230.1\n",
        lambda text: text + "Source: the trial of 2019\nWeights are in grams\n",
        lambda text: f"```csv\n{text}```\n",
        lambda text: f"sep=,\n{text}\x1a",
        lambda text: text.replace("s03", "s03\0"),
        lambda text: text.replace("s03", '="s03"'),
        lambda text: text.replace("1.2352", "１．２３５２"),
        lambda text: text.replace("s05", text.splitlines()[0] + "\ns05"),
    ],
    ids=["totals", "footnotes", "fence", "sep", "NUL", "formula", "full-width", "header twice"],
)
def test_what_spreadsheets_and_pasting_add(load, frame, change):
    assert change(frame.to_csv()) != frame.to_csv()
    assert_same(load(change(frame.to_csv())), frame)


def test_one_stray_byte_does_not_spoil_a_utf8_file(load, frame):
    saved = frame.rename(index="ü{}".format).to_csv().encode().replace("üs03".encode(), b"\xfcs03")
    assert list(load(saved).sample_ids) == [f"ü{name}" for name in frame.index]


@pytest.mark.parametrize("mark", [";", "|", " "])
def test_another_delimiter_inside_every_row(load, frame, mark):
    frame = frame.rename(index=f"gi{mark}{{}}".format)
    assert_same(load(frame), frame)


def test_tabs_trimmed_from_the_ends_of_lines(load, frame):
    frame.loc[["s03", "s11"], "weight"] = np.nan
    dataset = load(frame.to_csv(sep="\t").replace("\t\n", "\n"))
    assert_same(dataset, frame)
    assert any("2 short rows" in note for note in dataset.notes)


def test_an_empty_line_in_a_single_column_is_a_missing_value(load, frame):
    frame.loc["s03", "y"] = np.nan
    dataset = load(frame.drop(columns="y"), frame["y"].to_csv(index=False).replace('""', ""))
    assert_same(dataset, frame)


@pytest.mark.parametrize("place", [0, 12])
def test_remarks_beside_samples_in_columns(load, frame, place):
    rotated = frame.drop(columns="y").T.rename_axis("marker")
    rotated.insert(place, "Remarks", ["checked", None, "typed twice", "checked"])
    dataset = load(rotated, frame["y"])
    np.testing.assert_array_equal(dataset.predictors.unit, load(frame).predictors.unit)
    assert any("not samples: Remarks" in note for note in dataset.notes)


def test_a_row_of_totals_under_markers_is_no_predictor_but_may_be_a_trait(load, upload, frame):
    rotated = frame.drop(columns="y").T.rename_axis("marker")
    rotated.loc["Total"] = rotated.sum()
    assert "Total" not in load(rotated, frame["y"]).predictors.names
    traits = upload(rotated, "traits.csv", role="phenotypes", orientation="columns")
    assert "Total" in read_study([upload(frame, role="predictors"), traits]).responses


def test_a_column_with_the_other_decimal_mark_is_named(load, frame):
    frame["weight"] = frame["weight"].map(lambda value: f"{value:.1f}".replace(".", ","))
    frame["height"] = frame["y"] + 1
    with pytest.raises(InputError, match="weight has another decimal mark"):
        load(frame.to_csv(sep=";"))
