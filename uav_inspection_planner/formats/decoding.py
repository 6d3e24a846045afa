"""Bytes from users' files, within limits, and the text that they hold."""

from __future__ import annotations

import codecs
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..model.errors import InputError
from .files import PathLike

MB = 1_000_000
MAX_FILE_BYTES = 100 * MB
MAX_UNPACKED_BYTES = 200 * MB

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"\xd0\xcf\x11\xe0": "an .xls or password-protected workbook: save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"PK\x03\x04": "a zip archive: unpack it first",
    b"%PDF": "a PDF: copy its table into a spreadsheet",
    b"\x00\x00\x27\x0a": "a shapefile, which holds only layouts and areas",
    b"\x89HDF": "an HDF or netCDF file: export it as CSV",
}


@dataclass(frozen=True)
class Decoded:
    """Text with every line ending in a line feed. `guessed` marks an undeclared code page."""

    text: str
    encoding: str
    guessed: bool = False


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """A whole file. Pipes and devices, which state no size, are held to the limit too."""
    content = io.BytesIO()
    with open(path, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        while size <= limit and (block := stream.read(MB)):
            content.write(block)
            size = max(size, content.tell())
    if size > limit:
        raise InputError(f"the file is larger than the limit of {limit / MB:g} MB")
    return content.getvalue()


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Decode by the file's own mark, else as `encoding`, else as UTF-8, else by a guess."""
    for magic, kind in _BINARY.items():
        if data.startswith(magic):
            raise InputError(f"the file is {kind}")
    stated = _marked_encoding(data) or encoding
    used = stated or "utf-8"
    try:
        text = data.decode(used)
    except LookupError:
        raise InputError(f"unknown encoding {stated!r}") from None
    except UnicodeError as error:
        if stated:
            raise InputError(f"not valid {stated} text: {error}") from None
        text, used = data.decode("utf-8", _STRAY_BYTES), "cp1252"
        # No western language has four accented letters in a row.
        if re.search("[À-ÿ]{4}", text[:100_000]) and (other := _other_script(data[:100_000])):
            text, used = data.decode(other, "replace"), other
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        # A power cut or a noisy line leaves a few; a binary file is full of them.
        if text.count("\0") > len(text) / 10:
            raise InputError("not a text file")
        text = text.replace("\0", " ")
    text = io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
    return Decoded(text, used, guessed=not stated and used != "utf-8")


def _other_script(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    guess = from_bytes(data, cp_isolation=["cp1251", "cp1253", "cp932", "cp949", "cp950", "gbk"])
    return next((match.encoding for match in guess), None)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return encoding
    return None


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Only the bytes that are not UTF-8, so a file edited in both encodings keeps its letters."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


_STRAY_BYTES = "uav_inspection_planner.cp1252"
codecs.register_error(_STRAY_BYTES, _as_cp1252)


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


@contextmanager
def open_zip(data: bytes) -> Iterator[zipfile.ZipFile]:
    """An archive that unpacks within the limit. zipfile never reads past a member's stated size."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"the archive unpacks to {size / MB:.0f} MB; "
                    f"the limit is {MAX_UNPACKED_BYTES / MB:g} MB"
                )
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"cannot unpack the archive: {error}") from None
