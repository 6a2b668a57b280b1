"""Split a file into parts by its content: the file itself, an archive's members, or sheets."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from windchain._core.errors import InputError, LimitError
from windchain._core.wording import clipped
from windchain.io.containers.workbook import sheet_texts
from windchain.io.options import Source as Source
from windchain.records.limits import ReadLimits

_BLOCK = 2**22
_KEPT_BLOCKS = 16
_DEEPEST = 3
_DAMAGE = (
    OSError,
    EOFError,
    OverflowError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_UNSUPPORTED = (
    (rb"CDF\x05", "NetCDF with 64-bit data (CDF-5)", "Convert it with nccopy -k nc4"),
    (rb"CDF[\x01\x02]|\x89HDF", "NetCDF", "Give it as a table of text"),
    (rb"\x0e\x03\x13\x01", "HDF4", "Download it as NetCDF"),
    (rb"GRIB", "GRIB", "Download it as NetCDF, or export one point's series as CSV"),
    (rb"\xd0\xcf\x11\xe0", "an old (.xls) or encrypted workbook", "Save it as xlsx or CSV"),
    (rb'"?TOB[123]', "a Campbell binary table", "Convert it to TOA5 with CardConvert"),
    (rb"%PDF|\x89PNG|\xff\xd8\xff", "a PDF or a picture", "Give the data as CSV or xlsx"),
    (rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd", "a 7z, rar or zstd archive", "Unpack it, or use zip"),
    (rb"(?i)\s*<(!doctype html|html)", "a web page", "Download the data as CSV, or save it as CSV"),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the data with git lfs pull"),
)


@dataclass(frozen=True)
class Part:
    """Content that may hold a table. `kind` is its key in `where`: `file` or `sheet`."""

    content: bytes
    name: str = ""
    kind: str = "file"


@contextmanager
def errors_naming_file(source: Source, name: str | None = None) -> Iterator[None]:
    """Add the file's name, if it has one, to the message of any `InputError`."""
    if name is None and isinstance(source, str | Path):
        name = Path(source).name
    try:
        yield
    except InputError as error:
        if name:
            rest = str(error).removeprefix("The file ")
            error.args = (f"{clipped(name)}{':' if rest == str(error) else ''} {rest}",)
        raise


def parts_of(source: Source, limits: ReadLimits) -> list[Part]:
    """Unpack a file into one or more parts."""
    content = _content(source, limits)
    limits.check_bytes(len(content))
    try:
        parts = list(_Unpacker(limits).parts(content, "", 0))
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"The file is a damaged, cut-off or encrypted archive ({clipped(error)}). Fetch it "
            "again, or unpack it first.",
            "file",
        ) from None
    if not parts:
        raise InputError("The file is empty.", "file")
    return parts


def refuse_unsupported(content: bytes) -> None:
    """Refuse a well-known format that is not supported, and say what it is."""
    for mark, what, way_out in _UNSUPPORTED:
        if re.match(mark, content[:256]):
            raise InputError(f"The file is {what}, which is not supported. {way_out}.", "file")


def _content(source: Source, limits: ReadLimits) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str | Path):
        try:
            path = Path(source).expanduser()
            limits.check_bytes(path.stat().st_size)
            with path.open("rb") as file:
                return file.read() if path.is_file() else _streamed(file, limits)
        except LimitError:
            raise
        except (OSError, ValueError, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"The file cannot be opened: {cause}.", "file") from None
    if not hasattr(source, "read"):
        raise InputError(
            f"Give a file's path, its bytes or an open file, not a {type(source).__name__}.", "file"
        )
    return _streamed(source, limits)


def _streamed(file: IO[bytes] | IO[str], limits: ReadLimits) -> bytes:
    content = io.BytesIO()
    while block := file.read(_BLOCK):
        content.write(block.encode(errors="replace") if isinstance(block, str) else block)
        limits.check_bytes(content.tell())
    return content.getvalue()


class _Unpacker:
    """Unpacks nested archives within one budget of bytes and members."""

    def __init__(self, limits: ReadLimits) -> None:
        self.limits, self.bytes, self.members = limits, 0, 0

    def parts(self, content: bytes, name: str, depth: int) -> Iterator[Part]:
        if depth > _DEEPEST:
            raise LimitError("The file has archives nested too deeply. Unpack it first.", "file")
        if opener := _decompressor(content):
            yield from self.parts(self._inflated(content, opener), name, depth + 1)
        elif content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zipped(zipfile.ZipFile(io.BytesIO(content)), name, depth)
        elif content[257:262] == b"ustar":
            with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as tar:
                for member in tar:
                    self._add_to_totals(member.size if member.issparse() else 0)
                    if member.isfile() and _visible(member.name):
                        file = tar.extractfile(member)
                        yield from self.parts(file.read() if file else b"", member.name, depth + 1)
        elif content and not content.isspace():
            yield Part(content, name)

    def _add_to_totals(self, size: int, members: int = 1) -> None:
        self.bytes, self.members = self.bytes + size, self.members + members
        self.limits.check_bytes(self.bytes)
        self.limits.check_files(self.members)

    def _inflated(self, content: bytes, opener: Callable[[IO[bytes]], Any]) -> bytes:
        """Decompress a stream. It states no size, so a large one is measured before it is kept."""
        blocks, size, stream = [], 0, opener(io.BytesIO(content))
        while block := stream.read(_BLOCK):
            self._add_to_totals(len(block), 0)
            size += len(block)
            if size <= _KEPT_BLOCKS * _BLOCK:
                blocks.append(block)
        if size <= _KEPT_BLOCKS * _BLOCK:
            return b"".join(blocks)
        blocks.clear()
        return _streamed(opener(io.BytesIO(content)), self.limits)

    def _zipped(self, archive: zipfile.ZipFile, name: str, depth: int) -> Iterator[Part]:
        members = sorted(archive.infolist(), key=lambda member: member.filename)
        self._add_to_totals(sum(member.file_size for member in members), len(members))
        names = {member.filename for member in members}
        if names & {"xl/workbook.bin", "content.xml", "word/document.xml"}:
            raise InputError(
                "The file is an ods, xlsb or Word document, which is not supported. Save the "
                "table as xlsx or CSV.",
                "file",
            )
        # The reads are bounded, since a member may be larger than its entry states.
        contents = {m.filename: archive.open(m).read(m.file_size + 1) for m in members}
        if "xl/workbook.xml" in names:
            for sheet, text in sheet_texts(contents, self.limits):
                yield Part(text, f"{name}/{sheet}" if name else sheet, "file" if name else "sheet")
            return
        for member, content in contents.items():
            if _visible(member):
                yield from self.parts(content, f"{name}/{member}" if name else member, depth + 1)


def _decompressor(content: bytes) -> Callable[[IO[bytes]], Any] | None:
    if content.startswith(b"\x1f\x8b"):
        return gzip.open
    if re.match(rb"BZh[1-9]1AY&SY", content):
        return bz2.open
    return lzma.open if content.startswith(b"\xfd7zXZ\0") else None


def _visible(member: str) -> bool:
    """Whether a member is a real file, and not a hidden one from macOS or Office."""
    return not PurePosixPath(member).name.startswith((".", "~$"))
