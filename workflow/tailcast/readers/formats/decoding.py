"""Convert text in any usual encoding to UTF-8 whose lines end in LF or CR LF."""

import codecs
import re

import numpy as np

from tailcast.errors import InputError
from tailcast.readers.formats.unpacking import Content
from tailcast.readers.notes import Notes
from tailcast.readers.prices.vocabulary import PRICE_HEADERS, plain

MARKS = {  # UTF-32's mark begins with UTF-16's, so it comes first.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = (  # where nothing tells two apart, the earlier one is taken
    "cp1252", "utf-8", "gb18030", "cp950", "cp932", "cp949", "cp1251", "cp1250", "cp850",
    "mac-roman",
)  # fmt: skip
COMMON_BLOCKS = {
    "gb18030": (b"\xb0\xa1", b"\xd7\xf9"),
    "cp950": (b"\xa4\x40", b"\xc6\x7e"),
    "cp932": (b"\x81\x40", b"\x98\x72"),
    "cp949": (b"\xb0\xa1", b"\xc8\xfe"),
}
LOW_TRAILS = ("cp950", "cp932")  # a common character's second byte may be an ASCII letter's
WESTERN = "[À-ÖØ-öø-ÿŠšŽžŒœ]"
CURRENCY = r"(?<![^\0-\x7f])[€£](?![^\0-\x7f])"
COMMON_RUNS = {
    "cp1252": rf"(?<=[A-Za-z]){WESTERN}{{1,2}}|{WESTERN}(?=[A-Za-z])|{CURRENCY}",
    "cp1250": r"(?<=[A-Za-z])[À-ž]{1,2}|[À-ž](?=[A-Za-z])",
    "cp1251": r"\b[А-Я]?[а-яё]+\b",
    "utf-8": r"[^\0-\x7f\ufffd]",
}
FOREIGN_WORD = re.compile(rb'(?<![^\s,;"])[^\s,;"\x80-\xff]{0,40}[\x80-\xff][^\s,;"]{0,80}')
HEAD = 4096
LONE_RETURN = re.compile(rb"\r[^\n]")


def as_utf8(name: str, data: Content, encoding: str | None, notes: Notes) -> Content:
    if encoding is None and _needs_no_change(data):
        return data
    data = bytes(data)
    if marked := _marked(data):
        if encoding and not encoding.startswith(marked[:6]):
            notes.add("dropped", f"`encoding` was overruled: {name} marks itself as {marked}.")
        encoding = marked
    if encoding is None and not _is_utf8(data):
        encoding = _code_page(data)
        notes.add(
            "assumed", f"{name} is not valid UTF-8 and was read as {encoding} (see `encoding`)."
        )
        # Dates and numbers are ASCII in every code page, so a stray byte elsewhere does no harm.
        data = data.decode(encoding, errors="replace").encode()
    elif encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as problem:
            raise InputError(
                f"{name} is not valid {encoding}: {problem}. Check `encoding`, or export it again."
            ) from None
    data = data.rstrip(b"\0\x1a")  # padding, and the end-of-file mark of DOS
    if b"\0" in data[:HEAD]:
        raise InputError(f"{name} is not a table. Give text, a workbook, Parquet, Stata or R data.")
    data = data.replace(codecs.BOM_UTF8, b"")  # joined files have a mark at each joint
    if LONE_RETURN.search(data[: 256 * HEAD]):
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def _needs_no_change(data: Content) -> bool:
    """Most large files are plain ASCII, and copying them would take as long as parsing them."""
    ends = data[: 256 * HEAD] + data[-1:]
    if not ends or b"\0" in ends or b"\x1a" in ends or LONE_RETURN.search(ends):
        return False
    return bool(np.frombuffer(data, np.uint8).max() < 128)


def _marked(data: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:HEAD]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return bool(data.decode())
    except UnicodeDecodeError:
        return False


def _code_page(data: bytes) -> str:
    """The code page in which most headers make sense, and then most of the other words."""
    text = data[: 64 * HEAD].decode(errors="replace")
    if 10 * text.count("\ufffd") < sum(not letter.isascii() for letter in text):
        return "utf-8"  # with a stray byte
    head = data[:HEAD]
    has_blanks = re.search(rb"[\x80-\xff] [\x80-\xff]", data[: 64 * HEAD])
    foreign = b" ".join(list(dict.fromkeys(FOREIGN_WORD.findall(data[: 64 * HEAD])))[:200])

    def plausibility(encoding: str) -> tuple[int, float, bool]:
        text = head.decode(encoding, errors="replace")
        words = set(re.findall(r'[^\s,;|"]+', text))
        words = {word for word in words if len(plain(word)) > 1}  # a misread € could pass for C
        headers = sum(PRICE_HEADERS.find(word) is not None for word in words) + ("年" in text)
        # Common Korean characters decode as common Chinese ones, but only Korean has spaces.
        is_korean = encoding == "cp949" and bool(has_blanks)
        return headers, _share_of_common_letters(foreign, encoding), is_korean

    return max(CODE_PAGES, key=plausibility)


def _share_of_common_letters(words: bytes, encoding: str) -> float:
    """The share of the non-ASCII letters that are common ones if decoded with `encoding`.

    Libraries that detect encodings need whole sentences, but a price file has only a few words.
    East Asian code pages keep their frequent characters in one block. Western words have few
    accents among ASCII letters, and Cyrillic words have no ASCII letters at all.
    """
    text = words.decode(encoding, errors="replace")
    letters = [letter for letter in text if not letter.isascii()]
    if encoding in COMMON_BLOCKS:
        first, last = COMMON_BLOCKS[encoding]
        apart = re.sub(r"(?<=[a-z])[^\0-\x7f]|[^\0-\x7f](?=[a-z])", "", text)  # not amid a word
        codes = [letter.encode(encoding, errors="replace") for letter in apart]
        common = sum(
            len(code) == 2 and first <= code <= last and (code[1] > 0xA0 or encoding in LOW_TRAILS)
            for code in codes
        )
    else:
        common = sum(map(len, re.findall(COMMON_RUNS.get(encoding, "$^"), text)))
    return common / max(len(letters), 1)
