"""A P&L table's columns of amounts, each with the dates, desks, models and levels of its rows."""

import re
import unicodedata
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcast.data.notes import Notes, listing
from tailcast.data.pnl.headers import Header, level_in, read_header, tail_probability, unit_in
from tailcast.data.pnl.settings import AMOUNT_COLUMNS, Choice, PnlSettings
from tailcast.data.reading.columns import Layout, find_columns
from tailcast.data.reading.numbers import is_numeric, parse_number
from tailcast.data.reading.records import dated_rows, numbers
from tailcast.data.reading.table import Table, distinct
from tailcast.data.reading.vocabulary import DATE, Vocabulary
from tailcast.errors import InputError

DATE_HEADERS = Vocabulary({
    "date": f"pnl_date p&l_date business_date cob cob_date as_of valuation_date value_date {DATE}"
    " reporting_date report_date Stichtag",
    "time": "",
})  # fmt: skip
KEY_HEADERS = Vocabulary({
    "desk": """desk_name desk_id trading_desk book book_name book_id portfolio portfolio_name
        portfolio_id entity legal_entity business business_line business_unit division account fund
        strategy series symbol ticker Handelstisch 交易台 组合""",
    "model": "model_name model_id var_model method var_method methodology approach Modell 模型",
    "level": """confidence confidence_level conf conf_level cl ci alpha quantile percentile
        probability tail_probability p var_level var_confidence Konfidenzniveau 置信度 置信水平""",
    "horizon": "horizon_days holding_period var_horizon",
    "measure": "metric variable item field type kind pnl_type p&l_type pl_type risk_measure",
    "currency": "ccy",
})  # fmt: skip
PNL = ("pnl", "loss", "return")
RISK = ("var", "es")


@dataclass(frozen=True, eq=False)
class Amounts:
    """One measure's amounts. `rows` has `date`, `desk`, `model`, `level`, `amount` and `line`."""

    table: Table
    position: int
    header: Header
    rows: pd.DataFrame

    @property
    def is_pnl(self) -> bool:
        return self.header.measure in PNL

    @property
    def label(self) -> str:
        return f"'{self.header.text}'"

    def where(self, line: int) -> str:
        return f"{self.table.name}, {self.table.unit} {line}"


def read_amounts(table: Table, settings: PnlSettings, notes: Notes) -> list[Amounts]:
    """Every column of P&L, VaR or ES in `table`. Other columns of numbers are noted."""
    headers, title = _headers(table)
    layout = find_columns(replace(table, heading=[headers]), DATE_HEADERS, settings.file)
    layout = Layout(headers, layout.positions)
    table, stamps = dated_rows(table, layout, settings.file, notes)
    dates = pd.DatetimeIndex(stamps.clock).normalize()
    keys = _key_columns(table, layout, settings, dates.has_duplicates, notes)
    taken = {*layout.positions.values(), *(p for positions in keys.values() for p in positions)}
    measures = _texts(table, keys["measure"])
    found = _amount_headers(table, layout, settings, taken, list(np.unique(measures)))
    unused = [
        layout.label(position)
        for position in range(len(headers))
        if position not in taken | {p for p, _ in found} and is_numeric(table, position)
    ]
    unused += [f"'{text}'" for text in np.unique(measures) if text not in {t for _, t in found}]
    if unused and found:
        notes.add("dropped", f"Not used from {table.name}: {listing(unused)}.")

    positions = {str(p): p for p, _ in found}
    values = numbers(table, layout, positions, settings.file) if positions else {}
    rows = pd.DataFrame(
        {
            "date": dates,
            "desk": _texts(table, keys["desk"]),
            "model": _texts(table, keys["model"]),
            "level": _levels(table, layout, keys["level"]),
            "line": table.lines,
        }
    )
    one_day = _one_day(table, keys["horizon"], notes)
    currencies = set(_texts(table, keys["currency"])) - {""}
    context = f"{currencies.pop()} {title}" if len(currencies) == 1 else title
    return [
        Amounts(
            table,
            position,
            _completed(header, context),
            rows.assign(amount=values[str(position)])[one_day & (measures == measure)],
        )
        for (position, measure), header in found.items()
    ]


def has_pnl_and_var(columns: list[Amounts]) -> bool:
    return any(c.is_pnl for c in columns) and any(c.header.measure == "var" for c in columns)


def column_names(table: Table) -> str:
    return Layout(_headers(table)[0], {}).describe()


def _headers(table: Table) -> tuple[list[str], str]:
    """Each column's header, joined from several rows if need be, and the title above them."""
    width = len(table.columns)
    if not table.heading:
        return [""] * width, ""

    def merit(row: list[str]) -> tuple[int, int]:
        known = (DATE_HEADERS.find(x) or KEY_HEADERS.find(x) or read_header(x).measure for x in row)
        return sum(map(bool, known)), sum(map(bool, row))

    main = max(reversed(range(len(table.heading))), key=lambda line: merit(table.heading[line]))
    if (
        main == len(table.heading) - 1
        and len(table.heading[main]) < width
        and table.sample(width - 1)
    ):
        raise InputError(
            f"{table.where(0)} has {width} fields under {len(table.heading[main])} headers. If "
            "numbers hold commas, export the file with quotes around them or with semicolons."
        )
    rows = [(row + [""] * width)[:width] for row in table.heading]
    # The row above belongs to the headers if it names measures too, or they repeat without it.
    named = [cell for cell in rows[main] if cell]
    first = main
    if main and (len(set(named)) < len(named) or _names_measures(rows[main - 1])):
        first -= 1
    parts = [*map(_spread, rows[first:-1]), rows[-1]]
    headers = []
    for cells in zip(*parts, strict=True):
        keys = [cell for cell in cells if DATE_HEADERS.find(cell) or KEY_HEADERS.find(cell)]
        headers.append(keys[-1] if keys else " ".join(dict.fromkeys(filter(None, cells))))
    return headers, " ".join(cell for row in rows[:first] for cell in row if cell)


def _names_measures(row: list[str]) -> bool:
    return not row[0] and sum(read_header(cell).measure in PNL + RISK for cell in row) > 1


def _spread(row: list[str]) -> list[str]:
    """A merged cell's text stands only in the first of its columns. The dates' column is apart."""
    spread = row[:2]
    for cell in row[2:]:
        spread.append(cell or spread[-1])
    return spread


def _position(table: Table, layout: Layout, choice: Choice) -> int:
    position = layout.locate(choice.theirs)
    if position is None:
        raise InputError(
            f"{table.name} has no column {choice.theirs!r}, which `columns` gives for "
            f"{choice.ours}. It has {layout.describe()}."
        )
    return position


def _key_columns(
    table: Table, layout: Layout, settings: PnlSettings, dates_repeat: bool, notes: Notes
) -> dict[str, list[int]]:
    """The positions of the columns that say which desk, model, level or measure a row is for."""
    keys = {
        name: [_position(table, layout, choice) for choice in settings.chosen(name)]
        for name in KEY_HEADERS.names
    }
    taken = {*layout.positions.values(), *(_position(table, layout, c) for c in settings.columns)}
    unknown_text = []
    for position, header in enumerate(layout.headers):
        if position in taken:
            continue
        name = found[0] if (found := KEY_HEADERS.find(header)) else ""
        texts = set(distinct(table.columns[position])[0])
        is_text = not is_numeric(table, position) and "" not in texts
        if name in ("", "measure"):
            # A column headed Type or Name may hold measures, or desks, or neither.
            names_measures = is_text and len(texts) < 100 and _are_measures(texts)
            if names_measures and dates_repeat and not settings.chosen("measure"):
                keys["measure"].append(position)
            elif is_text and 1 < len(texts) <= len(table) / 5:
                unknown_text.append(position)
        elif not settings.chosen(name):
            keys[name].append(position)
    if dates_repeat and len(unknown_text) == 1 and not keys["desk"]:
        keys["desk"] = unknown_text
        notes.add("assumed", f"{layout.label(unknown_text[0])} in {table.name} names the desk.")
    return keys


def _are_measures(texts: set[str]) -> bool:
    return sum(read_header(text).measure in PNL + RISK for text in texts) >= min(2, len(texts))


def _amount_headers(
    table: Table, layout: Layout, settings: PnlSettings, taken: set[int], measures: list[str]
) -> dict[tuple[int, str], Header]:
    """The meaning of each column of amounts, for each text in the column of measures."""
    found = {}
    chosen = {_position(table, layout, c): c for c in settings.chosen(*AMOUNT_COLUMNS)}
    settled = {"actual" if choice.ours == "pnl" else choice.ours for choice in chosen.values()}
    for position, text in enumerate(layout.headers):
        own = read_header(text).measure
        for measure in measures:
            repeats_risk = own in RISK and read_header(measure).measure in PNL
            header = read_header(text if repeats_risk else f"{text} {measure}".strip())
            if position in chosen:
                found[position, measure] = _as_chosen(
                    header.text or layout.label(position), chosen[position], settings
                )
                continue
            role = header.kind if header.measure in PNL else header.measure
            if position in taken or header.measure not in PNL + RISK or role in settled:
                continue
            # A broken column of amounts is refused by its cell, and a column of remarks is not one.
            if is_numeric(table, position) or (own and not header.words):
                found[position, measure] = header
    # A return or a loss is the P&L only where no column says that it is.
    for better in ("pnl", "loss"):
        if any(header.measure == better for header in found.values()):
            worse = PNL[PNL.index(better) + 1 :]
            found = {key: header for key, header in found.items() if header.measure not in worse}
    return found


def _as_chosen(text: str, choice: Choice, settings: PnlSettings) -> Header:
    if choice.ours in RISK:
        header = read_header(text, choice.ours)
    else:
        header = read_header(text, "loss" if read_header(text).measure == "loss" else "pnl")
    header = replace(header, level=choice.level or header.level, horizon=1)
    if choice.ours in ("actual", "hypothetical"):
        header = replace(header, kind=choice.ours)
    # Its words name a desk or a model only if they must tell it from another column.
    rivals = [c for c in settings.chosen(choice.ours) if c.level == choice.level]
    return header if len(rivals) > 1 else replace(header, words=())


def _completed(header: Header, title: str) -> Header:
    """The header with the level and the currency that only the title gives."""
    if header.measure == "var" and header.level is None and "%" in title:
        level, rest = level_in(title)
        if "%" not in rest:
            header = replace(header, level=level)
    return replace(header, currency=header.currency or unit_in(title)[0])


def _texts(table: Table, positions: list[int]) -> np.ndarray:
    """The cells of these columns, joined. One that never varies adds nothing to the others."""
    columns = []
    for position in positions:
        texts, codes = distinct(table.columns[position])
        tidy = [" ".join(unicodedata.normalize("NFC", text).split()) for text in texts]
        # A desk typed once as RATES is still Rates.
        spelling: dict[str, str] = {}
        for code in np.argsort(-np.bincount(codes), kind="stable"):
            spelling.setdefault(tidy[code].casefold(), tidy[code])
        columns.append(np.array([spelling[text.casefold()] for text in tidy], dtype=object)[codes])
    varying = [column for column in columns if len(set(column)) > 1] or columns[-1:]
    if not varying:
        return np.full(len(table), "", dtype=object)
    joined = varying[0]
    for column in varying[1:]:
        joined = joined + " / " + column
    return joined


def _levels(table: Table, layout: Layout, positions: list[int]) -> np.ndarray:
    if not positions:
        return np.full(len(table), np.nan)
    texts, codes = distinct(table.columns[positions[0]])
    levels = []
    for code, text in enumerate(texts):
        number = parse_number(text.replace(",", "."), ".")
        level = level_in(text)[0] if number is None else tail_probability(number)
        if level is None or level <= 0:
            raise InputError(
                f"{table.where(np.argmax(codes == code))}: {layout.label(positions[0])} is "
                f"'{text[:40]}', which is no level. Write 99%, 0.99 or 0.01."
            )
        levels.append(level)
    return np.array(levels)[codes]


def _one_day(table: Table, positions: list[int], notes: Notes) -> np.ndarray:
    """The rows whose horizon is one day, or is not given."""
    if not positions:
        return np.ones(len(table), dtype=bool)
    texts, codes = distinct(table.columns[positions[0]])
    one_day = np.array(
        [bool(re.fullmatch(r"(?i)|1([.,]0+)?[ -]?(d|day)?|daily", t)) for t in texts]
    )
    if not one_day.any():
        raise InputError(
            f"{table.where(0)}: the horizon is '{texts[codes[0]]}'. Daily P&L is tested against "
            "one-day VaR: give that."
        )
    if not one_day.all():
        notes.add("dropped", f"Rows of {table.name} with a horizon other than one day.")
    return one_day[codes]
