"""Separate the rows above a P&L table into its title and its headers."""

from tailcast.errors import InputError
from tailcast.readers.formats.calendar_text import looks_like_date
from tailcast.readers.formats.table import RawTable, check_headers, filled_from_left
from tailcast.readers.prices.vocabulary import DATE, Vocabulary
from tailcast.readers.var_headers import PNL, RISK, read_header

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
    "tail": "",
    "currency": "ccy",
})  # fmt: skip


def read_heading(table: RawTable) -> tuple[list[str], str]:
    """Each column's header, joined from several rows if need be, and the title above them."""
    if not table.heading:
        return [""] * len(table.columns), ""

    def score(row: list[str]) -> tuple[int, int]:
        known = (DATE_HEADERS.find(x) or KEY_HEADERS.find(x) or read_header(x).measure for x in row)
        return sum(map(bool, known)), sum(map(bool, row))

    main = max(reversed(range(len(table.heading))), key=lambda line: score(table.heading[line]))
    if main == len(table.heading) - 1:
        check_headers(table, table.heading[main])
    if any(looks_like_date(cell) for row in table.heading[main + 1 :] for cell in row):
        raise InputError(
            f"{table.name}: a row with a date, above {table.unit} {table.lines[0]}, is neither a "
            "header nor data. Correct it, or remove it."
        )
    rows = table.heading_rows()
    # The row above belongs to the headers if it names measures too, or they repeat without it.
    named = [cell for cell in rows[main] if cell]
    first = main
    if main and (len(set(named)) < len(named) or _names_measures(rows[main - 1])):
        first -= 1
    # Merged cells are filled from the left, but not from the column of dates.
    upper = [row[:1] + filled_from_left(row[1:]) for row in rows[first:-1]]
    headers = []
    for cells in zip(*upper, rows[-1], strict=True):
        keys = [cell for cell in cells if DATE_HEADERS.find(cell) or KEY_HEADERS.find(cell)]
        headers.append(keys[-1] if keys else " ".join(dict.fromkeys(filter(None, cells))))
    return headers, " ".join(cell for row in rows[:first] for cell in row if cell)


def _names_measures(row: list[str]) -> bool:
    return not row[0] and sum(read_header(cell).measure in PNL + RISK for cell in row) > 1
