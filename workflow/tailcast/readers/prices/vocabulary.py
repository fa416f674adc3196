"""The headers that vendors and users give to each of the columns that we read."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header without case, accents, blanks and punctuation."""
    letters = unicodedata.normalize("NFKD", header.replace("%", "pct")).casefold()
    return "".join(letter for letter in letters if letter.isalnum())


class Vocabulary:
    """Maps headers to our column names. Of two headers for a name, the first is preferred."""

    def __init__(self, headers: Mapping[str, str]) -> None:
        self.names = tuple(headers)
        self._meanings = {
            plain(header): (name, rank)
            for name, text in headers.items()
            for rank, header in enumerate([name, *text.split()])
        }

    def find(self, header: str) -> tuple[str, int] | None:
        """Our name for `header`, and the header's rank. A lower rank is preferred."""
        if found := self._meanings.get(plain(header)):
            return found
        bare = _without_units(header)
        if found := self._meanings.get(plain(bare)):
            return found[0], found[1] + 100
        if match := TWO_LANGUAGES.fullmatch(bare):
            found = self._meanings.get(plain(match[1])) or self._meanings.get(plain(match[2]))
        elif match := _owned(header):
            found = self._meanings.get(plain(match["word"]))
        return (found[0], found[1] + 200) if found else None

    def meaning(self, header: str) -> str:
        """Our name for a header, such as 'close', or '' if the header is unknown."""
        found = self.find(header)
        return found[0] if found else ""

    def owner(self, header: str) -> str:
        """The symbol in a header: 'GSPC' for GSPC.Close, and '' for Close or Daily Close."""
        match = _owned(header)
        if not match or plain(_without_units(header)) in self._meanings:
            return ""
        return "" if NOBODY.fullmatch(plain(match["owner"])) else match["owner"]


def _without_units(header: str) -> str:
    """Strip units, as in Wind's 收盘价(元), and the help text of Yahoo's web page."""
    bare = re.sub(r"[(（\[](?![\d.]+ ?%).*?[)）\]]", "", header)
    return re.sub(r"(?<=Close) .*price adjusted for.*", "", bare).strip()


@lru_cache(maxsize=4096)
def _owned(header: str) -> re.Match[str] | None:
    """Match the symbol (`owner`) and the price (`word`) in GSPC.Close, Close_AAPL and the like."""
    if len(header) > LONGEST_HEADER:
        return None
    if pair := re.fullmatch(r"\('(.+)', '(.+)'\)", header):  # two levels of labels, flattened
        header = f"{pair[1]}_{pair[2]}"
    for pattern in OWNER_AND_WORD:
        if match := pattern.fullmatch(_without_units(header)):
            words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|%", match["owner"])
            is_ticker = match["owner"].isupper() and not header.isupper()
            derived = any(DERIVED.fullmatch(word.lower()) for word in words)
            return match if is_ticker or not derived else None
    return None


LONGEST_HEADER = 80
TWO_LANGUAGES = re.compile(r"([\u4e00-\u9fff]+)[_ ]+([A-Za-z]+)")  # RESSET's 收盘价_Clpr
WORD = r"(?P<word>(?i:adj(?:usted)?[._ ]?close|adjusted|open|high|low|close)(?i:[._ ]?price)?)"
OWNER_AND_WORD = (
    re.compile(rf"(?P<owner>.+?)(?:[._ :/-]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])){WORD}"),
    re.compile(rf"{WORD}(?:[._:]|[ ](?=[^a-z]+$))(?P<owner>\S+)"),
)
NOBODY = re.compile(r"\d|price|px|day|daily|days|today|todays|official|session|value")
DERIVED = re.compile(
    r"pre|prev|previous|prior|yesterday|next|lag|lead|log|ln|adj|to|open|high|low|close|ret|returns?"
    r"|chg|change|diff|pct|%|ratio|[se]?ma|avg|mean|std|52|wk|week|time|date|interest|int|limit"
    r"|vol|volume|size|yield"
)
"""Words that make a column something other than the day's own price, as in prev_close."""

DATE = """trade_date trading_date trading_day datetime dt timestamp trade_time day DateID dates
    DTYYYYMMDD observation_date trddt candle_begin_time open_time gmt_time local_time as_of_date
    ref_date
    日期 交易日期 交易日 日期时间 日期時間 日付 Datum Fecha Data Дата 날짜"""

PRICE_HEADERS = Vocabulary({
    "date": DATE,
    "time": "时间 時間 交易时间 Zeit Uhrzeit Heure Hora Ora Время",
    "symbol": """permno ticker ts_code code sec_code security wind_code thscode stkcd indexcd
        order_book_id instrument 代码 证券代码 股票代码 指数代码 代碼""",
    "open": """open_price price_open opening_price px_open openprc o 开盘 开盘价 開盤 開盤價 開市
        始値 Eröffnung Eröffn Eröffnungskurs Erster Ouverture Ouv Apertura Abertura Otwarcie
        Открытие Откр""",
    "high": """high_price price_high px_high askhi highest h max 最高 最高价 最高價 高値 Hoch
        Höchstkurs Plus_Haut 高 Hoog Haut Máximo Máxima Massimo Najwyższy Максимум Макс""",
    "low": """low_price price_low px_low bidlo lowest l min 最低 最低价 最低價 安値 Tief Tiefstkurs
        Plus_Bas 低 Laag Bas Mínimo Mínima Minimo Najniższy Минимум Мин""",
    "close": """close_price price_close closing_price closing close/last px_last clsprc prc dlyprc
        prccd 收盘 收盘价 收盤 收盤價 終値 Schluss Schlusskurs Clôture Cierre Fechamento Chiusura
        Zamknięcie Закрытие settle settlement settlement_price settle_price px_settle last
        last_price price prices c Zuletzt Kurs Dernier Último Laatste Ostatnio Цена 价格 收市
        单位净值 종가""",
    "adj_close": "adjusted_close adjusted adj_price price_adjusted adj_close_price 复权收盘价",
    "return": """returns log_return log_returns logret log_ret ret r_cc daily_return 对数收益率
        收益率 simple_return simple_returns dlyret dretwd retx dretnd r""",
    "open_to_close": "r_oc",
    "rv": "rv5 realized_variance realised_variance realized_variance_5_minute rvol",
    "bpv": "bv bipower_variation bipower_variation_5_minute bvol",
    "jump": "rj",
    "rv_up": "rvp rv_pos rvol_p",
    "rv_down": "rvn rv_neg rsv realized_semivariance_5_minute rvol_m",
    "rq": "realized_quarticity",
    "rs": "realized_skewness rskew",
    "rk": "realized_kurtosis rkurt",
    "rrv": "realized_range",
    "m3": "",
    "m4": "",
    "intervals": "",
})  # fmt: skip
meaning = PRICE_HEADERS.meaning

MAIN_VALUES = ("close", "adj_close", "return", "rv")
"""A table with one of these columns holds a series."""

SQUARE_ROOTS = {"rvol", "bvol", "rvolp", "rvolm"}
"""Headers of volatilities, where our measure is the variance."""

CRSP_PRICES = {"prc", "dlyprc", "openprc", "askhi", "bidlo"}
"""Headers of prices whose minus sign only marks the midpoint of bid and ask."""
