"""Any file's content as UTF-8 text."""

import codecs
import os
import re
import sys
from collections.abc import Iterator

from agerep._errors import InputError

MOST_BYTES, LONGEST_ROW = 10**9, 10**6
_HIGH = rb"[\x80-\xff]"
_STRAY = re.compile("[\udc80-\udcff]")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [
    f"cp{page}"
    for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)
]


def read_bytes(path: str, name: str) -> bytes:
    """The path "-" is standard input."""
    parts: list[bytes] = []
    size = 0
    try:
        with (
            open(sys.stdin.fileno(), "rb", closefd=False)
            if path == "-"
            else open(path, "rb") as file
        ):
            stated = os.fstat(file.fileno()).st_size
            while max(size, stated) <= MOST_BYTES and (part := file.read(max(stated + 1, 1 << 20))):
                if not parts and b"\0" * 64 in part[:4096] and not is_workbook(part):
                    raise InputError(f"{name} is not a text file or a workbook")
                parts.append(part)
                size += len(part)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"cannot read {name}: {getattr(error, 'strerror', None) or error}"
        ) from None
    if max(size, stated) > MOST_BYTES:
        raise InputError(f"{name} is over the limit of {MOST_BYTES / 1e9:g} GB")
    return b"".join(parts)


def is_workbook(data: bytes) -> bool:
    """A zip archive, or Excel's older container."""
    return data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))


def decodings(data: bytes, name: str, encoding: str | None) -> Iterator[tuple[bytes, str | None]]:
    """The text in UTF-8, likeliest first, each with its code page if that is a guess."""
    if encoding is None:
        encoding = next((known for mark, known in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:400].count(0) > len(data[:400]) / 10:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = (
            data if data.isascii() and not encoding else data.decode(encoding or "utf-8").encode()
        )
    except LookupError:
        raise InputError(f"encoding is {encoding!r}: no such encoding is known") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name} is not a text file in {encoding}: {error}") from None
    else:
        yield _cleaned(text, name), None
        return
    escaped = data.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(escaped[:200_000]))
    if 2 * strays < len(re.findall(r"[^\0-\x7f]", escaped[:200_000])):
        mended = _STRAY.sub(lambda m: bytes([ord(m[0]) % 256]).decode("cp1252", "replace"), escaped)
        yield _cleaned(mended.encode(), name), "UTF-8, but for stray bytes"
    for page in dict.fromkeys([_likeliest_page(data), *_CODE_PAGES]):
        # Digits and delimiters are the same in all of them.
        text = data.removeprefix(codecs.BOM_UTF8).decode(page, "replace").encode()
        yield _cleaned(text, name), page


def _likeliest_page(data: bytes) -> str:
    """Western text has its accents among plain letters, and is too short on them to detect."""
    # The second byte of an East Asian character may be any from @ on.
    words = re.findall(rb"[@-\xff]+", data[:200_000])
    sample = b" ".join([word for word in words if not word.isascii()][:3000])
    foreign, paired = (len(re.findall(_HIGH + after, sample)) for after in (b"", b"(?=%s)" % _HIGH))
    if 2 * paired <= foreign:
        return _CODE_PAGES[0]
    from charset_normalizer import from_bytes

    best = from_bytes(
        sample, cp_isolation=[codecs.lookup(page).name for page in _CODE_PAGES]
    ).best()
    return best.encoding if best else _CODE_PAGES[0]


def _cleaned(text: bytes, name: str) -> bytes:
    """Without the marks that editors and chat tools leave at its ends."""
    while text.startswith(codecs.BOM_UTF8):
        text = text[3:]
    text = text.rstrip(b"\x1a\0")
    if b"\0" in text and text.count(0) > 2 + len(text) / 2000:
        raise InputError(f"{name} is not a text file or a workbook")
    if b"```" in text[:2000]:
        text = re.sub(rb"(?m)^```\w*", b"", text)
    return text
