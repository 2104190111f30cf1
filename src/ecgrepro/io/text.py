"""Text as people and spreadsheets save it. Every text reader decodes here."""

import codecs
import re
import unicodedata
from functools import lru_cache
from pathlib import Path

from ecgrepro.errors import InputError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
APOSTROPHES = "'\N{RIGHT SINGLE QUOTATION MARK}"
# Thousands that cannot be decimals: 1,234.5, 1.234,5 and 1 234.
_GROUPED = re.compile(
    rf"[-+]?\d{{1,3}}(?:([.,])\d{{3}}(?:\1\d{{3}})*(?!\1)[.,]\d+|(?:([ {APOSTROPHES}])\d{{3}})+(?:[.,]\d+)?)"
)
_CODE_PAGES = ("cp1252", "cp1256", "cp1251", "cp1250")
_OTHER_MICROS = (b"\xc2\xb5", b"\xa6\xcc", b"\x83\xca", b"\xa5\xec", b"\xe6")  # UTF-8, GBK, Shift JIS, Korean, DOS
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202b\u202c\u2060"))
_PLAIN_SIGNS = {
    **dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{ARABIC THOUSANDS SEPARATOR}", " "),
    **dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{FULLWIDTH HYPHEN-MINUS}", "-"),
    **dict.fromkeys("\N{ARABIC DECIMAL SEPARATOR}\N{FULLWIDTH FULL STOP}", "."),
    "\N{ARABIC LETTER MARK}": "",
}
_ARABIC_TO_PERSIAN = {0x064A: 0x06CC, 0x0643: 0x06A9}


def read_text(path: Path, encoding: str | None = None) -> str:
    """Text whose every letter matters: a code page is used only if no other one is plausible."""
    raw = path.read_bytes()
    if encoding and not _marked_encoding(raw):
        try:
            return _tidy(raw.decode(encoding))
        except (LookupError, UnicodeError):
            raise InputError(f"cannot be read with the encoding '{encoding}'") from None
    text = _unicode(raw)
    return _tidy(_from_code_page(raw) if text is None else text)


def decode_export(raw: bytes) -> str:
    """A machine's export, in which only 'µ' matters outside ASCII; most Windows code pages agree on it."""
    text = _unicode(raw)
    if text is None:
        for micro in _OTHER_MICROS:
            raw = raw.replace(micro + b"V", b"\xb5V").replace(b" " + micro + b"s", b" \xb5s")
        text = raw.decode("cp1252", errors="replace")
    return _tidy(text)


def peek(path: Path) -> str:
    """The start of a file, for telling its format."""
    with path.open("rb") as file:
        raw = file.read(4096)
    return raw.decode(_marked_encoding(raw) or "latin-1", errors="ignore")


def trim(cell: str) -> str:
    return cell.translate(_INVISIBLE).strip()


def plain_digits(text: str) -> str:
    """With ASCII's digits, signs and spaces for those of other scripts and of typesetting."""
    if not text.isascii():
        for odd in set(re.findall(r"[^\0-\x7f]", text)):
            if odd.isdecimal() or odd in _PLAIN_SIGNS or ord(odd) in _INVISIBLE:
                text = text.replace(odd, str(int(odd)) if odd.isdecimal() else _PLAIN_SIGNS.get(odd, ""))
    return text


@lru_cache(maxsize=1024)  # a table repeats its labels and its empty cells in every row
def fold(text: str) -> str:
    """A key under which case, spacing, punctuation and keyboard layout do not matter."""
    plain = unicodedata.normalize("NFKC", trim(text)).casefold().translate(_ARABIC_TO_PERSIAN)
    return re.sub(r"[\W_]+", "_", plain).strip("_")


def parse_number(cell: str) -> float:
    """A number with a decimal point or comma, in any script's digits."""
    plain = plain_digits(unicodedata.normalize("NFKC", trim(cell)))
    if grouped := _GROUPED.fullmatch(plain):
        plain = plain.replace(grouped[1] or grouped[2], "")
    try:
        return float(plain.replace(",", "."))
    except ValueError:
        raise InputError(f"'{cell}' is not a number") from None


def parse_rate(cell: str) -> float:
    """A rate in Hz from '500', '500 Hz' or '2kHz'."""
    found = re.fullmatch(r"(.*?)\s*(k?)(?:hz|hertz)?", trim(cell), re.IGNORECASE | re.DOTALL)
    assert found
    if found[2]:
        return 1000 * parse_number(found[1])
    # No ECG is sampled at 1.000 Hz or at 62,500, so the size tells what a separator marks.
    grouped = re.fullmatch(
        rf"(\d\d?)[.,\s{APOSTROPHES}\N{{ARABIC THOUSANDS SEPARATOR}}](\d{{3}}(?:[.,]\d+)?)", found[1]
    )
    return parse_number(grouped[1] + grouped[2] if grouped and 0 < int(grouped[1]) <= 20 else found[1])


def parse_count(cell: str) -> int:
    """A whole number, so any separator before three last digits marks thousands."""
    is_grouped = re.fullmatch(rf"\d{{1,3}}(?:[.,\s{APOSTROPHES}]\d{{3}})+", trim(cell))
    return int(re.sub(r"\D", "", cell) if is_grouped else parse_number(cell))


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:400:2].count(0), raw[1:400:2].count(0)
    if max(even, odd) > len(raw[:400]) / 8 and min(even, odd) <= max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unicode(raw: bytes) -> str | None:
    marked = _marked_encoding(raw)
    try:
        return raw.decode(marked or "utf-8")
    except UnicodeError:
        if marked:
            raise InputError(f"starts as {marked} text, but is damaged or is not text") from None
        return None


def _tidy(text: str) -> str:
    if "\0" in text:
        raise InputError("is not text, or is in a format that ecgrepro does not read")
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    return text.lstrip("\ufeff").rstrip("\x1a")


def _from_code_page(raw: bytes) -> str:
    readings = {page: raw.decode(page, errors="replace") for page in _CODE_PAGES}
    plausible = {text: page for page, text in reversed(readings.items()) if _is_plausible(text)}
    if len(plausible) == 1:
        [(text, page)] = plausible.items()
        warn(f"the text is not UTF-8, and was read as {page}")
        return text
    number, line = next((n, line) for n, line in enumerate(raw.splitlines(), 1) if not line.isascii())
    choices = " or ".join(f"{line[:60].decode(page, 'replace')!r} ({page})" for page in _CODE_PAGES[:2])
    raise InputError(
        f"line {number} is in a legacy code page, and could be {choices}; "
        "save the file as UTF-8, or state a cohort table's encoding (--encoding)"
    )


def _is_plausible(text: str) -> bool:
    """Real words keep to one script and a usual case; Latin ones have some unaccented letter."""
    for word in set(re.findall(r"[A-Za-z\x80-\U0010ffff]+", text.replace("\N{MICRO SIGN}", "u"))):
        word = "".join(c for c in word if unicodedata.category(c)[0] not in "PZ" and c not in "\u200c°€")
        if word.isascii():
            continue
        scripts = {unicodedata.name(letter, "?").split()[0] for letter in word}
        if len(scripts) > 1 or not word.isalpha():
            return False
        if scripts != {"ARABIC"} and not (word.islower() or word.istitle() or word.isupper()):
            return False
        if scripts == {"LATIN"} and len(word) > 1 and not any(letter.isascii() for letter in word):
            return False
    return True
