"""Parse a header such as 'Rates HS VaR 99% (EUR k)', in a file of P&L or of a user's own VaR."""

import re
import unicodedata
from dataclasses import dataclass


def _phrases(*choices: str) -> re.Pattern[str]:
    """Match any of `choices` as whole words. Chinese and Japanese words need no spaces."""
    return re.compile(rf"(?i)(?<![a-zà-ÿ])(?:{'|'.join(choices)})(?![a-zà-ÿ])")


PNL = ("pnl", "loss", "return")
RISK = ("var", "es")
# In order of precedence: 'conditional VaR' is an ES, and 'ES VaR' is the VaR of a desk named ES.
MEASURES = (
    ("es", _phrases(
        "expected ?(?:shortfall|tail ?loss)", "(?:conditional|tail) (?:var|value at risk)",
        "[ct] ?var", "预期(?:损失|亏损|缺口)",
    )),
    ("var", _phrases("value[ -]?at[ -]?risk", "va ?r", "在险价值", "风险价值", "風險值")),
    ("pnl", _phrases(
        "(?:profit|gain)s? ?(?:and|&|/|or|-)? ?loss(?:es)?", "p ?n ?l", "p ?(?:&|/|and|-)? ?l",
        "profits?", "g ?[u&] ?v", "gewinn ?/? ?verlust", "(?:handels)?ergebnis",
        "r[eé]sult(?:at|ado)?", "损益", "損益", "盈亏",
    )),
    ("es", _phrases("es", "etl", "shortfall")),
    ("loss", _phrases("loss(?:es)?", "verlust")),
    ("return", _phrases("returns?")),
)  # fmt: skip
KIND_WORDS = {
    "hypothetical": _phrases(
        "hypo(?:th[eé]ti[a-z]+)?",
        "hyp",
        "h ?pn?l",
        "clean",
        "static",
        "theoretical",
        "假设",
        "理论",
    ),
    "actual": _phrases("actuals?", "act", "a ?pn?l", "dirty", "tatsächlich[a-z]*", "实际", "実際"),
}
# Amounts that are neither a day's P&L nor its forecast.
OTHER_AMOUNTS = _phrases(
    "limits?", "stress(?:ed)?", "s ?var", "cum(?:ul[a-z]*)?", "[ymqw]td", "breach(?:e[sd])?",
    "exce(?:ption|edance|ss)(?:e?s)?", "violations?", "hits?", "flag", "utili[sz]ation", "usage",
    "ratio", "change", "marginal", "incremental", "component", "risk theoretical", "rt ?pn?l",
    "unexplained", "date", "upper",
)  # fmt: skip
FILLERS = _phrases(
    r"t ?[-+] ?1", "daily", "in", "of", "at", "the", "amount", "value", "confidence", "level", "cl",
    "forecast", "neg(?:ative)?", "minus", "lower", r"unnamed:? \d+(?: level \d)?",
)  # fmt: skip
# Up to 69 days. A larger number, as in 'VaR 250d', is the length of a model's window.
HORIZON = re.compile(r"(?i)(?<![\d.])([1-6]?\d|one|ten)[ -]?(?:d|days?|tage?)(?![a-z])")
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|RMB|HKD|CAD|AUD|SGD|SEK|NOK|DKK|PLN|INR|BRL|ZAR"
CURRENCY = re.compile(rf"(?i)(?<![a-z])[kmt]?({_CODES})(?![a-z])|([$€£¥])")
CURRENCY_SIGNS = {"$": "USD", "€": "EUR", "£": "GBP"}


def _multiple(words: str, letters: str) -> re.Pattern[str]:
    """Match a unit such as 'thousands' or 'k'.

    Abbreviations (`letters`) could also name a desk. They count only beside a currency, before a
    closing bracket or at the end of the header.
    """
    return re.compile(
        rf"(?i:(?<![\w.])(?:{words})(?!\w)"
        rf"|(?<![\w.])(?:{letters}) ?(?=[$€£¥)\]]|(?:{_CODES})\b)"
        rf"|(?<=[$€£¥]) ?(?:{letters})\b|(?<={_CODES}) (?:{letters})\b)"
        rf"|(?<= )(?:{letters})$"
    )


MULTIPLES = {
    1e3: _multiple("['’]?000s?|thousands?|tsd|teur|千元", "k"),
    1e4: re.compile("万元"),
    1e6: _multiple("mio|mln|millions?", "m|mm|mn"),
    1e9: _multiple("billions?", "bn"),
}
NUMBER = re.compile(r"(?<![\d.])(\d+(?:[.,]\d+)?) ?(%|pct\b|percent\b)?", re.IGNORECASE)
USUAL_LEVELS = (0.1, 0.05, 0.025, 0.02, 0.01, 0.005, 0.001, 0.0005, 0.0003, 0.0001)


@dataclass(frozen=True)
class Header:
    text: str
    measure: str = ""  # pnl, loss, return, var, es, other, or nothing that we know
    kind: str = "actual"
    level: float | None = None
    horizon: int | None = None  # in days
    currency: str = ""
    multiple: float | None = None  # 1000 for amounts in thousands
    words: tuple[str, ...] = ()  # the rest, which name a desk or a model

    @property
    def role(self) -> str:
        """The measure, or for a P&L its kind: actual or hypothetical."""
        return self.kind if self.measure in PNL else self.measure


def read_header(text: str, measure: str = "", any_level: bool = False) -> Header:
    """Split a header into its parts.

    `measure` is what the column holds, if the user has said so. For `any_level`, see `level_in`.
    """
    rest = _spaced(text)
    if not measure and OTHER_AMOUNTS.search(rest):
        return Header(text, "other")
    currency, multiple = unit_in(rest)
    for pattern in (*MULTIPLES.values(), CURRENCY):
        rest = pattern.sub(" ", rest)
    found = ""
    for name, pattern in MEASURES:
        if not found or (found, name) == ("var", "pnl"):
            rest, count = pattern.subn(" ", rest)
            found = found or (name if count else "")
    kind = "actual"
    for name, pattern in KIND_WORDS.items():
        if found not in RISK and pattern.search(rest):
            kind, found, rest = name, found or "pnl", pattern.sub(" ", rest)
    measure = measure or found

    horizon = horizon_in(rest)
    rest = FILLERS.sub(" ", HORIZON.sub(" ", rest))
    level = None
    if measure in RISK:
        level, rest = level_in(rest, any_level)
    words = tuple(re.findall(r"[^\W_]+(?:[.&][^\W_]+)*", rest))
    return Header(text, measure, kind, level, horizon, currency, multiple, words)


def _spaced(text: str) -> str:
    """The header with blanks between its words, however they were joined."""
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<=9\d)[_p](?=\d{1,2}(?![\da-zA-Z]))", ".", text)  # var_97_5
    text = re.sub(r"(?<![\d.])0_(?=\d)", "0.", text)
    text = re.sub(r"VaR|(?<![AH])(?<!RT)PnL", r" \g<0> ", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\d)(?=[A-Z][a-z]|ES)", " ", text)
    text = re.sub(r"_|(?<!\d)\.|\.(?!\d)", " ", text)
    return " ".join(text.split())


def unit_in(text: str) -> tuple[str, float | None]:
    """The currency that a header or title names, and its multiplier, such as 1000 for 'k'."""
    match = CURRENCY.search(text)
    name = (match[1] or match[2]).upper() if match else ""
    multiples = [multiple for multiple, pattern in MULTIPLES.items() if pattern.search(text)]
    return CURRENCY_SIGNS.get(name, name), multiples[0] if multiples else None


def horizon_in(text: str) -> int | None:
    """The number of days in a text such as '10d', 'one-day' or 'daily'."""
    if days := HORIZON.search(text):
        return int({"one": 1, "ten": 10}.get(days[1].lower(), days[1]))
    return 1 if "daily" in text.lower() else None


def level_in(text: str, any_level: bool = False) -> tuple[float | None, str]:
    """The level that `text` names, and the text without it.

    A number without a percent sign must be a usual level, since HS250 and EWMA 0.94 name models.
    `any_level` lifts that rule, for files whose headers do not name models.
    """
    for match in sorted(NUMBER.finditer(text), key=lambda match: not match[2]):
        digits = match[1].replace(",", ".")
        if match[2]:
            level = tail_probability(float(digits) / 100)
        elif re.fullmatch(r"9\d{2,3}|0(1|5|25)", digits):  # 975 and 025 for 0.975 and 0.025
            level = tail_probability(float(f"0.{digits}"))
        elif float(digits) >= 50 or "." in digits:
            level = tail_probability(float(digits))
        else:  # VaR1 or VaR10 could also give a horizon in days
            continue
        is_percentage = bool(match[2]) and 0 < level < 0.5
        if level in USUAL_LEVELS or is_percentage or (any_level and 0 < level <= 0.5):
            return level, f"{text[: match.start()]} {text[match.end() :]}"
    return None, text


def tail_probability(number: float) -> float:
    """Convert a level written as 99, 0.99, 1 or 0.01 to the tail probability 0.01."""
    share = number / 100 if number >= 1 else number
    return round(min(share, 1 - share), 12)
