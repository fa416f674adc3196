"""The headers that vendors and people give to each of our columns."""

import re
import unicodedata
from collections.abc import Mapping


def plain(header: str) -> str:
    """A header without case, accents, blanks and punctuation."""
    letters = unicodedata.normalize("NFKD", header.replace("%", "pct")).casefold()
    return "".join(letter for letter in letters if letter.isalnum())


class Vocabulary:
    """Our names by header. Of two headers for the same column, the earlier one is preferred."""

    def __init__(self, headers: Mapping[str, str]) -> None:
        self.names = tuple(headers)
        self._meanings = {
            plain(header): (name, rank)
            for name, text in headers.items()
            for rank, header in enumerate([name, *text.split()])
        }

    def find(self, header: str) -> tuple[str, int] | None:
        """Our name for `header`, and how far down the order of preference it stands."""
        if found := self._meanings.get(plain(header)):
            return found
        # Units, as in Wind's 收盘价(元), and a symbol in front, as in R's GSPC.Close.
        bare = re.sub(r"[(（\[](?![\d.]+ ?%).*?[)）\]]", "", header)
        bare = re.sub(r"(?<=Close) .*price adjusted for.*", "", bare)  # Yahoo's page's help text
        if found := self._meanings.get(plain(bare)):
            return found[0], found[1] + 100
        if match := SYMBOL_FIRST.fullmatch(bare.strip()):
            found = self._meanings.get(plain(match["word"]))
        return (found[0], found[1] + 200) if found else None


SYMBOL_FIRST = re.compile(
    r"(?!(?i:pre|prev|previous|prior|log|ln|adj)[._ ])[\w^=.]+[._ :]"
    r"(?P<word>(?i:open|high|low|close|adjusted))"
)
DATE = """trade_date trading_date trading_day datetime dt timestamp trade_time day DateID dates
    DTYYYYMMDD observation_date trddt candle_begin_time open_time gmt_time local_time as_of_date
    ref_date
    日期 交易日期 交易日 日期时间 日期時間 日付 Datum Fecha Data Дата 날짜"""

PRICE_HEADERS = Vocabulary({
    "date": DATE,
    "time": "时间 時間 交易时间 Zeit Uhrzeit Heure Hora Ora Время",
    "symbol": """ticker ts_code code sec_code security wind_code thscode stkcd order_book_id
        instrument 代码 证券代码 股票代码 指数代码 代碼""",
    "open": """open_price price_open
        opening_price px_open o 开盘 开盘价 開盤 開盤價 開市 始値 Eröffnung
        Eröffn Eröffnungskurs Erster Ouverture Ouv Apertura Abertura Otwarcie Открытие Откр""",
    "high": """high_price price_high
        px_high highest h max 最高 最高价 最高價 高値 Hoch Höchstkurs Plus_Haut
        高 Hoog Haut Máximo Máxima Massimo Максимум Макс""",
    "low": """low_price price_low
        px_low lowest l min 最低 最低价 最低價 安値 Tief Tiefstkurs Plus_Bas
        低 Laag Bas Mínimo Mínima Minimo Минимум Мин""",
    "close": """close_price price_close
        closing_price closing close/last px_last clsprc 收盘 收盘价 收盤 收盤價
        終値 Schluss Schlusskurs Clôture Cierre Fechamento Chiusura Закрытие last last_price
        price prices c Zuletzt Kurs Dernier Último Laatste Ostatnio Цена 价格 收市 单位净值 종가""",
    "adj_close": "adjusted_close adjusted adj_price price_adjusted 复权收盘价",
    "return": "returns log_return log_returns logret ret r_cc daily_return 对数收益率 收益率 r",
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

SQUARE_ROOTS = {"rvol", "bvol", "rvolp", "rvolm"}
"""Headers of volatilities, where our measure is the variance."""

FORECAST_HEADERS = Vocabulary({
    "date": DATE,
    "time": "",
    "forecast_date": "target_date",
    "level": "alpha probability tail_probability p",
    "confidence": "confidence_level",
    "horizon": "holding_period",
    "var": "value_at_risk",
    "es": "expected_shortfall cvar",
    "model": "method name",
    "tail": "side",
})  # fmt: skip
