"""Parse one date or one time of day, in any of the usual notations."""

import re
import unicodedata
from datetime import date
from functools import lru_cache

from tailcast.readers.prices.vocabulary import plain

EPOCH = date(1970, 1, 1).toordinal()
FIRST_YEAR, LAST_YEAR = 1700, 2200
MONTH_NAMES = """january januar janvier enero ene gennaio gen|february februar fevrier febrero fev
    |march marz mrz mars marzo|april avril abril|may mai mayo maggio|june juni juin junio giugno
    |july juli juillet julio luglio|august aout agosto|september septembre septiembre set
    |october oktober octobre octubre ottobre outubro|november novembre noviembre
    |december dezember decembre diciembre"""
MONTHS = {
    name[:length]: number
    for number, names in enumerate(MONTH_NAMES.split("|"), start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
WEEKDAY = re.compile(r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(星期|周)\w|,[一二三四五六日]$")
NUMERIC = re.compile(r"(\d{1,4}) ?[-/.年 ] ?(\d\d?) ?[-/.月 ] ?(\d{1,4})[日.]?")
DAY_AND_CLOCK = r"^\s*(?P<day>.*?)[-\sT_,]*(?P<clock>(?:[上下]午 ?)?\d\d?:\d\d.*)?$"
CLOCK = re.compile(
    r"(?i)(?P<before>[上下]午)? ?(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))? ?(?P<after>[ap]\.?m\.?)? ?"
    r"(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
    r"(?: ?[A-Z]{2,4}T| [A-Z]+/[A-Z_]+)?"
)

Fields = tuple[str, str, str]


def tidy(text: str) -> str:
    """Normalise full-width digits and dashes, and strip the quotes of cells such as ="001"."""
    if not text.isascii():
        text = re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text))
    return text.strip("\"'= \t\u200b\u200e")


def date_fields(text: str, order: str | None = None) -> tuple[Fields, str | None] | None:
    """The three fields of a date, and their order if the text leaves only one possibility.

    If the month is a name, the day is taken to come before the year, unless `order` is 'ymd'.
    """
    text = WEEKDAY.sub("", tidy(text)).strip(", ()")
    if match := re.fullmatch(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:\.0+)?", text):
        return (match[1], match[2], match[3]), "ymd"
    if match := NUMERIC.fullmatch(text):
        return (match[1], match[2], match[3]), "ymd" if len(match[1]) == 4 else None
    tokens = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b| de ", " ", text))
    numbers = [token for token in tokens if token.isdecimal() and len(token) <= 4]
    months = [MONTHS[plain(token)] for token in tokens if plain(token) in MONTHS]
    if (len(tokens), len(numbers), len(months)) == (3, 2, 1):
        year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) != 4)
        return (numbers[0], str(months[0]), numbers[1]), "ymd" if year_first else "dmy"
    return None


def day_number(fields: Fields, order: str) -> int | None:
    """Days since 1970, or None if the fields make no date in this order."""
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= 50 else 2000
    if not FIRST_YEAR <= number <= LAST_YEAR:
        return None
    try:
        return date(number, int(month), int(day)).toordinal() - EPOCH
    except ValueError:
        return None


def time_of_day(text: str) -> tuple[float, float | None] | None:
    """Seconds after midnight, 24:00 included, and the offset from UTC if there is one."""
    match = CLOCK.fullmatch(tidy(text))
    if not match:
        return None
    hour = int(match["hour"])
    if half := match["before"] or match["after"]:
        hour = hour % 12 + (12 if half[0] in "pP下" else 0)
    seconds = 3600 * hour + 60 * int(match["minute"])
    seconds += float((match["second"] or "0").replace(",", "."))  # type: ignore[assignment]
    offset = 0 if match["utc"] else None
    if match["sign"]:
        offset = 3600 * int(match["hours"]) + 60 * int(match["minutes"] or 0)
        offset *= -1 if match["sign"] == "-" else 1
    return (seconds, offset) if seconds <= 86_400 else None


@lru_cache(maxsize=1024)
def looks_like_date(text: str, serial: bool = False) -> bool:
    """Whether a cell holds a date, perhaps with a time. `serial` admits Excel's day numbers."""
    if not 5 <= len(text) <= 60:
        return False
    text = tidy(text)
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[ T]?\d{4}(\d\d)?( ?\d{3})?", text):
        return True
    if serial and re.fullmatch(r"[2-6]\d{4}([.,]\d+)?|-?\d{9,10}(\.\d+|(\d{3}){1,3})?", text):
        return True
    match = re.match(DAY_AND_CLOCK, text)
    if not match or (match["clock"] and not time_of_day(match["clock"])):
        return False
    return date_fields(match["day"]) is not None
