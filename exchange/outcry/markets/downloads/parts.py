"""The texts within a file: an archive's files, a workbook's sheets, or just the file itself."""

import importlib
import io
import re
import tarfile
import unicodedata
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from functools import partial
from typing import IO, Final, NamedTuple

from outcry.markets.downloads.doubts import some
from outcry.markets.downloads.tables import as_csv, parquet_rows, workbook_sheets
from outcry.markets.text import MAX_FILE_BYTES, decode, without_fence
from outcry.protocol.errors import OutcryError, shown

# By the first bytes, the module that opens it. Some builds of Python lack one, so each is imported late.
_COMPRESSORS: Final = {
    rb"\x1f\x8b": "gzip",
    rb"BZh\d(?:1AY&SY|\x17rE8P)": "bz2",
    rb"\xfd7zXZ\x00": "lzma",
    rb"\x04\x22\x4d\x18": "lz4.frame",
}
_CLUTTER: Final = re.compile(r"(?:^|/)(?:__MACOSX/|\._|\.DS_Store$|~\$)")
_MOST_PARTS: Final = 1000
_MOST_LAYERS: Final = 4

Members = dict[str, Callable[[], bytes]]


class Part(NamedTuple):
    name: str  # where in the file it is; empty for the file itself
    file_name: str  # some vendors put the ticker or the expiry there
    data: bytes

    def text(self) -> str:
        return without_fence(unicodedata.normalize("NFKC", decode(self.data)))  # no-break spaces, wide digits


def find_parts(data: bytes, file_name: str, wanted: str | None, limit: int = MAX_FILE_BYTES) -> list[Part]:
    """Go by the content, never the name. Only what is `wanted` is expanded, and only in memory."""
    return list(_Unpacker(limit).parts(Part("", file_name, data), wanted, 0))


class _Unpacker:
    def __init__(self, limit: int) -> None:
        self._limit = self._bytes_left = limit
        self._parts_left = _MOST_PARTS

    def parts(self, part: Part, wanted: str | None, depth: int) -> Iterator[Part]:
        if depth > _MOST_LAYERS:
            raise OutcryError("it has too many archives within archives: unpack it")
        with _reporting_damage(part.name):
            expanded = self._expanded(part.data)
            members, are_files = self._members(part.data) if expanded is None else (None, False)
        if expanded is not None:
            yield from self.parts(part._replace(data=expanded), wanted, depth + 1)
        elif members is not None:
            for name, within in _chosen(members, wanted).items():
                full = f"{part.name}/{_printable(name)}" if part.name else _printable(name)
                self._spend(parts=1)
                with _reporting_damage(full):
                    data = members[name]()
                file_name = name.rpartition("/")[2] if are_files else part.file_name
                yield from self.parts(Part(full, file_name, data), within, depth + 1)
        elif wanted in (None, "*"):
            yield part
        else:
            raise OutcryError(f"{part.name or 'it'} is not an archive or a workbook, so it has no parts")

    def _expanded(self, data: bytes) -> bytes | None:
        """What a file holds, if it is of a kind that holds one thing."""
        if data.startswith(b"PAR1\x15"):
            return self._csv(parquet_rows(data))
        for start, module in _COMPRESSORS.items():
            if re.match(start, data):
                return self._read(importlib.import_module(module).open(io.BytesIO(data)))
        return None

    def _members(self, data: bytes) -> tuple[Members | None, bool]:
        """What a file holds by name, and whether those are files rather than sheets."""
        if data[257:263] in (b"ustar\0", b"ustar "):
            tar = tarfile.TarFile(fileobj=io.BytesIO(data))
            return {
                each.name: memoryview(data)[each.offset_data : each.offset_data + each.size].tobytes
                for each in tar
                if each.isfile() and not each.issparse()
            }, True
        if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None, False
        archive = zipfile.ZipFile(io.BytesIO(data))
        files = [each for each in archive.infolist() if not each.is_dir()]
        names = set(archive.namelist())
        if "xl/workbook.xml" in names:
            self._spend(sum(each.file_size for each in files))
            return {name: partial(self._csv, rows) for name, rows in workbook_sheets(data).items()}, False
        if names & {"[Content_Types].xml", "content.xml", "Index/Document.iwa"}:
            raise OutcryError("it is an office document of a kind that is not read: save it as .xlsx or CSV")
        return {each.filename: partial(self._unzipped, archive, each) for each in files}, True

    def _unzipped(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
        if member.flag_bits & 1:
            raise OutcryError("it is protected by a password: unpack it")
        self._spend(member.file_size)
        with archive.open(member) as file:
            return file.read(member.file_size + 1)

    def _read(self, file: IO[bytes]) -> bytes:
        with file:
            data = file.read(self._bytes_left + 1)
        self._spend(len(data))
        return data

    def _csv(self, rows: Iterable[Iterable[object]]) -> bytes:
        data = bytearray()
        for line in as_csv(rows):
            self._spend(len(line))
            data += line
        return bytes(data)

    def _spend(self, size: int = 0, parts: int = 0) -> None:
        self._bytes_left -= size
        self._parts_left -= parts
        if self._bytes_left < 0 or self._parts_left < 0:
            limit = f"{self._limit // 10**6} MB" if self._bytes_left < 0 else f"{_MOST_PARTS:,} files"
            raise OutcryError(f"it expands to more than the limit of {limit}: take out only what you need")


def _chosen(members: Members, wanted: str | None) -> dict[str, str | None]:
    """The members to open, each with the part that is wanted within it."""
    names = [name for name in sorted(members) if not _CLUTTER.search(name)]
    if wanted is None or not names:
        return dict.fromkeys(names)
    if wanted in names:
        return {wanted: None}
    if matches := [name for name in names if fnmatchcase(name, wanted) or name.endswith("/" + wanted)]:
        return dict.fromkeys(matches)
    if outer := [name for name in names if wanted.startswith(name + "/")]:
        return {name: wanted.removeprefix(name + "/") for name in outer}
    raise OutcryError(f"it has no part {wanted!r}, only {some(map(_printable, names))}")


def _printable(name: str) -> str:
    """A question mark is safe in a terminal, and as a pattern it still finds the part."""
    return "".join(each if each.isprintable() else "?" for each in name)


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    prefix = f"{name}: " if name else ""
    try:
        yield
    except OutcryError as error:
        raise OutcryError(f"{prefix}{error}") from None
    except Exception as error:  # the libraries meet damage with errors of every kind
        problem = f"it cannot be unpacked, and may be damaged or cut short ({shown(str(error))})"
        raise OutcryError(f"{prefix}{problem}: download it again") from None
