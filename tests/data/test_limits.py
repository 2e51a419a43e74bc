"""Files that cannot be read are refused with their name and the cause."""

import bz2
import gzip
import io
import lzma
import struct
import zipfile
import zlib

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.support import limits
from ess_core.support.errors import InputError

TABLE = b"id,y,x\n" + b"".join(b"s%d,%d.5,%d\n" % (i, i * i % 11, i % 3) for i in range(50))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b" \r\n\n", "is empty"),
        (gzip.compress(b""), "is empty"),
        (b"# only a comment\n", "has no table"),
        (b"id,y,x\n", "no rows of data"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary file"),
        (gzip.compress(TABLE)[:-20], "cut short"),
        (TABLE[:-5], "row 51.*cut short"),
        (TABLE.replace(b"s7,", b"s,7,"), "row 9.*4 cells where the table has 3"),
        (TABLE.replace(b"s7,", b'"s7,'), "row 9.*never closed"),
        (b"PK\x03\x04" + TABLE, "cut short or damaged"),
        (b"\xd0\xcf\x11\xe0" + TABLE, "cannot be read as a workbook"),
        (b"##fileformat=VCFv4.2\n##source=x\n", "no #CHROM line"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_files(content, cause):
    with pytest.raises(InputError, match=f"bad.dat.*{cause}"):
        read_study([InputFile("bad.dat", content)])


def bgzf_block(data):
    packed = zlib.compress(data, wbits=-15)
    header = bytes.fromhex("1f8b08040000000000ff060042430200") + struct.pack("<H", len(packed) + 25)
    return header + packed + struct.pack("<II", zlib.crc32(data), len(data))


def test_a_bgzip_file_that_is_cut_between_blocks_is_refused():
    assert read_study([InputFile("t.csv.gz", bgzf_block(TABLE) + bgzf_block(b""))]).files[0].samples == 50
    with pytest.raises(InputError, match="BGZF end block"):
        read_study([InputFile("t.csv.gz", bgzf_block(TABLE))])


def test_bzip2_at_any_level():
    assert read_study([InputFile("t.csv.bz2", bz2.compress(TABLE, 1))]).files[0].samples == 50


def test_a_run_of_empty_rows_is_refused_near_its_start():
    read = []
    assert read_study([InputFile("sheet.csv", TABLE + b",,\n" * 2**20)]).files[0].samples == 50
    with pytest.raises(InputError, match="empty rows"):
        read_study([InputFile("t.csv", TABLE + b"\n" * 10**7)], progress=lambda share, _: read.append(share))
    assert max(read) < 0.2


def test_rare_variants_may_pack_as_well_as_they_like_but_one_repeated_line_may_not():
    header = b"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT" + b"".join(
        b"\t%d" % i for i in range(5000)
    )
    site = b"\n1\t%d\t.\tA\tC\t.\t.\t.\tGT" + b"\t0/0" * 5000
    rare, repeated = (header + b"".join(site % (j * step) for j in range(1500)) for step in (1, 0))
    packed = lzma.compress(rare, preset=1)
    assert len(rare) > limits.MAX_PACKING_RATIO * len(packed)
    assert read_study([InputFile("rare.vcf.xz", packed)]).files[0].variables == 1500
    with pytest.raises(InputError, match="unpacks to more than"):
        read_study([InputFile("bomb.vcf.xz", lzma.compress(repeated, preset=1))])


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        read_study([tmp_path / "absent.csv"])
    with pytest.raises(InputError, match="is a folder"):
        read_study([tmp_path])


def test_a_decompression_bomb_is_refused():
    filler, buffer = b"0" * (3 * 10**7), io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", filler)
    for content in (gzip.compress(filler), buffer.getvalue()):
        with pytest.raises(InputError, match="unpacks to more than 900 times"):
            read_study([InputFile("bomb", content)])


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ("MAX_CELLS", "the limit is 5 values"),
        ("MAX_UNPACKED_BYTES", "the limit is 5 bytes"),
        ("MAX_LINE_LENGTH", "a line"),
    ],
)
def test_each_cap(monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match=f"big.csv.*{cause}"):
        read_study([InputFile("big.csv", TABLE)])


def test_a_plink_set_too_large_for_memory_is_refused_before_its_bed_is_read(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 10**9)
    fam = "".join(f"f s{i} 0 0 0 1\n" for i in range(20_000))
    bim = "".join(f"1 m{j} 0 {j} A C\n" for j in range(20_000))
    files = {"big.bed": "l\x1b\x01", "big.bim": bim, "big.fam": fam}
    with pytest.raises(InputError, match="would need 2 GB of memory, but only 1 GB is free"):
        read_study([InputFile(name, text.encode()) for name, text in files.items()])


def test_a_table_too_large_for_memory_is_refused_near_its_start(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 10**6)
    text = b"".join(b"m%d," % j for j in range(999)) + b"y\n" + (b"0,1," * 499 + b"0,1\n") * 25_000
    read = []
    with pytest.raises(InputError, match="MB of memory"):
        read_study([InputFile("big.csv", text)], progress=lambda fraction, _: read.append(fraction))
    assert max(read) < 0.15


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*',,,;\t "#\n\n\n', "y", "id", "1", "2", "0.5", "NA", "A", "H", "chr", "pos"]))
)
def test_any_text_gives_a_dataset_or_a_message(pieces):
    try:
        study = read_study([InputFile("odd.csv", ("y,a,b\n" * (len(pieces) % 2) + "".join(pieces)).encode())])
        dataset = study.dataset(study.default_response or "y")
    except InputError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert np.isfinite(dataset.predictors.unit).all()


def test_a_workbook_with_a_value_in_its_last_cell():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "y", 1
    book.save(buffer)
    with pytest.raises(InputError, match="reaches row 1,048,576 and column 16,384"):
        read_study([InputFile("far.xlsx", buffer.getvalue())])


def test_one_short_row_packed_a_million_times_is_refused_early(load, upload):
    with pytest.raises(InputError, match="same few rows again and again"):
        load(upload(lzma.compress(b"y,x\n" + b"1,2\n" * 10**6, preset=1), "t.csv.xz"))
