"""Open a file as bytes or lines, whatever its compression and encoding, within the limits."""

import bz2
import codecs
import gzip
import io
import lzma
import math
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from ess_core.data.files import InputFile, ReportProgress, no_progress
from ess_core.support import limits
from ess_core.support.errors import InputError

_PACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
# On a few accents the detector would pick these, and turn Müller into Chinese. They need a whole word.
_OTHER_SCRIPTS = ["cp1251", "cp932", "gb18030"]
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]")
_BETWEEN_WORDS = re.compile(rb"[\s,;]")
_LETTERS = bytes(range(ord("0"), 256))
HEAD_BYTES = 2**18
_RATIO_COUNTS_FROM = 2 * 10**7
_MOST_REPEATS = 10**5
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_PADDING = " \t,;|\n"
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")

_UNDECODED = re.compile("[\udc80-\udcff]")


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
        """Allow for this many bytes, which another file has vouched for."""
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

    def lines(self) -> Iterator[str]:
        """Yield the lines of text, each ending in a newline. Empty rows at the end are left out."""
        encoding = text_head(self.file).encoding
        errors = "surrogateescape" if encoding.startswith("utf_8") and not self.file.encoding else "strict"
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
                if not line.isascii() and _UNDECODED.search(line):  # a stray accent, perhaps far down
                    line = _UNDECODED.sub(_as_western, line)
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
                    if repeats > max(_MOST_REPEATS, 100 * len(seen)):
                        raise InputError(
                            f"{self.file.label} unpacks to the same few rows again and again, which real "
                            "data do not. If you trust it, unpack it first."
                        )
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


def _as_western(undecoded: re.Match[str]) -> str:
    return undecoded[0].encode(errors="surrogateescape").decode("cp1252", "replace")


class TextHead(NamedTuple):
    """The start of a text file, and the encoding in which the whole file is read."""

    text: str
    encoding: str

    @property
    def code_page(self) -> str | None:
        """The encoding, unless it is one of Unicode's, which cannot be mistaken for another."""
        return None if self.encoding.lower().startswith("utf") else self.encoding


def text_head(file: InputFile) -> TextHead:
    """Decode the start of a file, and refuse it if it is not text. A byte order mark overrules the user."""
    head = head_of(file)
    encoding = _encoding(head, file.encoding)
    text = head.decode(encoding, "replace")
    if _CONTROL.search(text) or text.count("\0") > len(text) / 20:  # exports may pad a cell with NUL
        raise InputError(
            f"{file.label} is a binary file, not a table or a genotype format that can be read. "
            "Export it as CSV, VCF or PLINK bed."
        )
    if not text.strip() and len(head) < HEAD_BYTES:
        raise InputError(f"{file.label} is empty.")
    return TextHead(text, encoding)


def _encoding(head: bytes, stated: str | None) -> str:
    """Tell the encoding from the words beyond ASCII, which the numbers of a table would otherwise drown."""
    whole = head.rstrip(_LETTERS) if len(head) == HEAD_BYTES else head  # The last word may be cut.
    words = [] if head.isascii() else [word for word in _BETWEEN_WORDS.split(whole) if not word.isascii()]
    is_wide = b"\0" in head
    if not is_wide and (not words or words[0].decode(errors="ignore").encode() == words[0]):
        # Valid UTF-8 is nothing else, though the detector would take größe for Japanese.
        return "utf_8_sig" if head.startswith(codecs.BOM_UTF8) else stated or "utf_8"
    from charset_normalizer import from_bytes

    sample = head if is_wide else b" ".join(words)
    candidates = _UNICODE if is_wide else ["cp1252", *(_OTHER_SCRIPTS if _NOT_WESTERN.search(head) else ())]
    best = from_bytes(sample, cp_isolation=candidates, threshold=math.inf).best()
    return best.encoding if best and (best.bom or not stated) else stated or "cp1252"
