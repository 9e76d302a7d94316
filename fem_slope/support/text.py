"""Text files as people save them: any common encoding, any line ends."""

import codecs
import re
from os import PathLike
from pathlib import Path

from fem_slope.support.errors import InputError
from fem_slope.support.limits import MAX_FILE_BYTES
from fem_slope.support.provenance import note_read

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV, or unpack the archive",
    b"\xd0\xcf\x11\xe0": "an old Excel or Word document; save it as CSV or plain text",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": "a PDF document; save its content as plain text",
}


def read_bytes(path: str | PathLike[str], what: str) -> bytes:
    """Read a file of bounded size. `what` names it in messages, as in "case file"."""
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder; give the path of the {what} itself")
        with file.open("rb") as stream:
            too_large = file.stat().st_size > MAX_FILE_BYTES
            # A pipe has no size, so the read is bounded too.
            content = b"" if too_large else stream.read(MAX_FILE_BYTES + 1)
        if too_large or len(content) > MAX_FILE_BYTES:
            size = max(file.stat().st_size, len(content))
            raise InputError(
                f"{file} holds {size / 1e6:,.0f} MB, past the limit of "
                f"{MAX_FILE_BYTES / 1e6:,.0f} MB; check that it is the {what}, or shorten it"
            )
    except FileNotFoundError:
        raise InputError(f"{file}: the {what} does not exist; check the path") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{file}: the {what} cannot be read ({reason})") from None
    note_read(what, file, content)
    return content


def read_text(path: str | PathLike[str], what: str) -> str:
    """Read a text file in UTF-8, UTF-16, UTF-32, GBK or Windows-1252, with `\\n` line ends."""
    return text_of(read_bytes(path, what), path, what)


def text_of(content: bytes, path: str | PathLike[str], what: str) -> str:
    for signature, kind in _NOT_TEXT.items():
        if content.startswith(signature):
            raise InputError(f"{path} is not a text file but {kind}")
    encoding = guess_encoding(content)
    if not encoding.startswith(("utf-16", "utf-32")) and b"\x00" in content.rstrip(b"\x00\x1a"):
        raise _binary(path, what)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if len(re.findall(rb"[\x01-\x08\x0e-\x19]", content[:4096])) > 40 and not content.startswith(
            tuple(dict(_MARKS))
        ):
            raise _binary(path, what) from None
        raise InputError(
            f"{path}: byte {error.start} is not valid {encoding.upper()} text; the {what} is "
            "damaged, truncated or in another encoding, so save it again as UTF-8"
        ) from None
    # DOS editors end a file with Ctrl-Z, and tape archives pad it with zeros.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise _binary(path, what)
    if not text.strip():
        raise InputError(f"{path}: the {what} is empty")
    return re.sub(r"\r\r\n|\r\n?", "\n", text)


def _binary(path: str | PathLike[str], what: str) -> InputError:
    return InputError(f"{path} holds binary data in an unknown format; export the {what} as a text file")


def decode(content: bytes) -> str:
    """A scrap of text from a binary file."""
    return content.decode(guess_encoding(content), errors="replace")


def guess_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096].rstrip(b"\x00")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    if _decodes(content, "utf-8"):
        return "utf-8"
    if _decodes(content, "gb18030") and _looks_chinese(content):
        return "gb18030"
    # UTF-8 with a stray byte is reported as such, rather than turned into other letters.
    lenient = content.decode("utf-8", errors="replace")
    stray = lenient.count("\ufffd")
    return "utf-8" if len(lenient) - len(lenient.encode("ascii", "ignore")) > 3 * stray else "cp1252"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _looks_chinese(content: bytes) -> bool:
    """Tell GBK from Western text that happens to be valid GBK too, such as "Böschung".

    Accented letters come singly or in pairs inside a Latin word. Chinese characters are pairs of
    high bytes that stand together or apart from Latin letters.
    """
    return bool(
        re.search(rb"[\x81-\xfe]{4}|(?<![a-z\x81-\xfe])[\xa1-\xfe]{2}(?![A-Za-z])", content)
    ) or not _decodes(content, "cp1252")
