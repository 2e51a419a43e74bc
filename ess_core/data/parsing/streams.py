"""Open a file as bytes or lines, whatever its compression and encoding, within the limits."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ess_core.data.files import InputFile, ReportProgress, no_progress
from ess_core.support import limits
from ess_core.support.errors import InputError

_PACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
HEAD_BYTES = 2**18
_RATIO_COUNTS_FROM = 2 * 10**7
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_PADDING = " \t,;|\n"
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")

_WINDOWS_FALLBACK = "ess-cp1252"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """A file that is UTF-8 for as far as was sampled may still hold a Windows "é" further down."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS_FALLBACK, _as_windows)


class Stream(io.RawIOBase):
    """The unpacked bytes of a file. Reading reports progress and enforces the limits."""

    def __init__(self, file: InputFile, packed: IO[bytes], progress: ReportProgress) -> None:
        self.file, self._packed, self._progress = file, packed, progress
        self._size = packed.seek(0, io.SEEK_END)
        packed.seek(0)
        magic = packed.read(8)
        packed.seek(0)
        unpack = next((opener for start, opener in _PACKERS.items() if magic.startswith(start)), None)
        self._source = unpack(packed) if unpack else packed
        self._label, self._unpacked = file.label, 0
        self._is_dense = False
        self._expected = 0  # Up to this size, the data may be packed however well.
        if not self._size:
            raise InputError(f"{file.label} is empty.")
        limits.check_size(file.label, self._size, limits.MAX_UNPACKED_BYTES)
        _check_bgzf_end(file, packed, self._size)

    def expect(self, size: int) -> None:
        """Another file has vouched for this many bytes."""
        self._expected = size

    def readable(self) -> bool:
        return True

    def fraction(self) -> float:
        return self._packed.tell() / self._size

    def readinto(self, buffer: Any) -> int:
        label = self._label
        try:
            data = self._source.read(len(buffer))
        except EOFError:
            raise InputError(f"{label} is cut short: its compressed data end early. Copy it again.") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"{label} is damaged and cannot be unpacked ({error}).") from None
        self._unpacked += len(data)
        self._is_dense = self._unpacked > self._packed.tell() * limits.MAX_PACKING_RATIO // 4
        if self._unpacked > self._expected:
            check_unpacking(label, self._packed.tell(), self._unpacked, limits.MAX_UNPACKED_BYTES)
        self._progress(self.fraction(), f"Reading {label}")
        buffer[: len(data)] = data
        return len(data)

    def lines(self, encoding: str) -> Iterator[str]:
        """Lines with any ending turned into a newline, but for empty rows at the end."""
        errors = _WINDOWS_FALLBACK if encoding.startswith("utf-8") and not self.file.encoding else "strict"
        text = io.TextIOWrapper(io.BufferedReader(self, HEAD_BYTES), encoding, errors)
        empty: list[str] = []
        surplus = repeats = 0
        seen: set[int] = set()
        try:
            while line := text.readline(limits.MAX_LINE_LENGTH + 1):
                if len(line) > limits.MAX_LINE_LENGTH:
                    raise InputError(
                        f"{self.file.label} has a line of more than {limits.MAX_LINE_LENGTH:,} characters."
                    )
                if not line.lstrip(_PADDING):
                    empty.append(line)  # These wait for a row to follow, and so cost the readers nothing.
                    if surplus + len(empty) > limits.MAX_EMPTY_ROWS:
                        raise InputError(
                            f"{self.file.label} has over {limits.MAX_EMPTY_ROWS:,} empty rows. Remove them."
                        )
                    continue
                surplus += len(empty) - 1
                if empty:
                    yield from empty
                    empty.clear()
                # Rare variants pack as well as one repeated line does, but each of their lines is new.
                if self._is_dense:
                    repeats += hash(line) in seen
                    seen.add(hash(line))
                    if len(seen) > repeats + 1:
                        self.expect(min(self._unpacked + _RATIO_COUNTS_FROM, limits.MAX_UNPACKED_BYTES))
                yield line
        except UnicodeError:
            raise InputError(
                f"{self.file.label} is not valid {encoding} text. "
                "It is cut short, or needs another encoding (--encoding).",
                "encoding",
            ) from None


@contextmanager
def open_packed(file: InputFile) -> Iterator[IO[bytes]]:
    """The bytes as they are stored."""
    if file.content is not None:
        yield io.BytesIO(file.content)
        return
    path = Path(file.name).expanduser()
    try:
        if path.is_dir():
            raise InputError(f"{file.name} is a folder. Name the files in it.")
        if path.exists() and not path.is_file():
            raise InputError(f"{file.name} is a pipe or a device. Save the data to a file first.")
        handle = path.open("rb")
    except FileNotFoundError:
        raise InputError(f"There is no file {file.name}.") from None
    except OSError as error:
        raise InputError(f"{file.name} cannot be opened: {error.strerror}.") from None
    with handle:
        yield handle


@contextmanager
def open_stream(file: InputFile, progress: ReportProgress = no_progress) -> Iterator[Stream]:
    with open_packed(file) as packed:
        yield Stream(file, packed, progress)


def _check_bgzf_end(file: InputFile, packed: IO[bytes], size: int) -> None:
    """bgzip writes many whole gzip members, so a file cut between two of them unpacks without fault."""
    start = packed.read(len(_BGZF_END))
    packed.seek(max(size - len(_BGZF_END), 0))
    end = packed.read()
    packed.seek(0)
    if start[:4] == _BGZF_END[:4] and start[12:16] == _BGZF_END[12:16] and end != _BGZF_END:
        raise InputError(
            f"{file.label} is cut short: it lacks the BGZF end block that bgzip writes last. Copy it again. "
            "If you know that it is whole, unpack it with gunzip."
        )


def check_unpacking(label: str, packed: int, unpacked: int, cap: int) -> None:
    limits.check_size(f"{label}, unpacked,", unpacked, cap)
    if unpacked > max(_RATIO_COUNTS_FROM, limits.MAX_PACKING_RATIO * packed):
        raise InputError(
            f"{label} unpacks to more than {limits.MAX_PACKING_RATIO} times its size, "
            "which real data do not. If you trust it, unpack it first."
        )


def head_of(file: InputFile) -> bytes:
    with open_stream(file) as stream:
        return stream.read(HEAD_BYTES) or b""


def text_encoding(file: InputFile, head: bytes) -> tuple[str, tuple[str, ...]]:
    """The encoding, with a note if it is a guess. A file that is not text is refused."""
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    known = marked or file.encoding or _unmarked_unicode(head)
    encoding = known or _code_page(head)
    notes = () if known else (f"Read as {encoding}. If names look wrong, set the encoding (--encoding).",)
    text = head.decode(encoding, "replace")
    if _CONTROL.search(text) or text.count("\0") > len(text) / 20:  # exports may pad a cell with NUL
        raise InputError(
            f"{file.label} is a binary file, not a table or a genotype format that can be read. "
            "Export it as CSV, VCF or PLINK bed."
        )
    if not text.strip() and len(head) < HEAD_BYTES:
        raise InputError(f"{file.label} is empty.")
    return encoding, notes


def _unmarked_unicode(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)  # the last character may be cut
    invalid, beyond_ascii = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if invalid <= beyond_ascii / 4 else None


def _code_page(head: bytes) -> str:
    """Western Windows, unless whole words are outside ASCII: on a few accents, detectors guess wildly."""
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", head):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^\t\r\n,;]*[\x80-\xff][^\t\r\n,;]*", head[: 2**14]))
        pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950", "mac_roman"]
        best = from_bytes(words, cp_isolation=pages).best()
        return best.encoding if best else "latin-1"
    return "cp1252"
