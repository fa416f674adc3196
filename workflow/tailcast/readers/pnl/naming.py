"""Which desk, model and level each column of amounts is for.

The words of a P&L header name its desk. A VaR belongs to the desk whose words it repeats, and its
other words name its model: 'Rates HS VaR' goes with 'Rates P&L'.
"""

from dataclasses import replace

import pandas as pd

from tailcast.errors import InputError
from tailcast.readers.notes import Notes, listing
from tailcast.readers.pnl.columns import Amounts, has_pnl_and_var
from tailcast.readers.pnl.ledger import confidence
from tailcast.readers.pnl.settings import PnlSettings

BASEL_LEVEL = 0.01
FRTB_SHORTFALL_LEVEL = 0.025

Words = tuple[str, ...]


def named(columns: list[Amounts], sheet: str, settings: PnlSettings, notes: Notes) -> list[Amounts]:
    """The columns with `desk`, `model` and `level` filled in. `sheet` goes before a desk's name."""
    columns = _one_day(columns, notes)
    several_currencies = len({column.header.currency for column in columns} - {""}) > 1
    words = {column: _words(column, several_currencies) for column in columns}
    pnl = [column for column in columns if column.is_pnl]
    risk = [column for column in columns if not column.is_pnl]
    desks = {_folded(words[column]): " ".join(words[column]) for column in reversed(pnl)}
    is_repeated = any(desk and desk <= _folded(words[c]) for desk in desks for c in risk)
    if not is_repeated and len({column.header.kind for column in pnl}) == len(pnl):
        # As in 'Net P&L', 'Clean P&L' and 'VaR'.
        desks = {frozenset(): ""}
        words.update(dict.fromkeys(pnl, ()))

    desk_of = {column: _folded(words[column]) for column in pnl}
    for column in risk:
        matches = [desk for desk in desks if desk <= _folded(words[column])]
        if matches:
            desk_of[column] = max(matches, key=len)
    _check_pairs(columns, desk_of, notes)

    result = []
    for column, desk in desk_of.items():
        model = " ".join(word for word in words[column] if word.casefold() not in desk)
        if column.header.currency and several_currencies:
            model = model.replace(column.header.currency, "").strip()
        rows = column.rows.assign(
            desk=_joined(sheet, column.rows["desk"], desks[desk]),
            model=_joined("", column.rows["model"], model),
        )
        result.append(replace(column, rows=rows))
    return _with_levels(result, settings, notes)


def _one_day(columns: list[Amounts], notes: Notes) -> list[Amounts]:
    longer = [column for column in columns if column.header.horizon not in (None, 1)]
    kept = [column for column in columns if column not in longer]
    if longer and not has_pnl_and_var(kept):
        raise InputError(
            f"{longer[0].table.name}: {longer[0].label} is for {longer[0].header.horizon} days. "
            "Daily P&L is tested against one-day VaR: give that. If the header misleads, choose "
            "the column with `columns`."
        )
    if longer:
        labels = listing(column.label for column in longer)
        notes.add("dropped", f"Columns that are not for one day were left out: {labels}.")
    return kept


def _words(column: Amounts, several_currencies: bool) -> Words:
    """A header's words. If the file has several currencies, these may name desks too."""
    header = column.header
    return (
        (*header.words, header.currency) if several_currencies and header.currency else header.words
    )


def _folded(words: Words) -> frozenset[str]:
    return frozenset(word.casefold() for word in words)


def _joined(before: str, names: pd.Series, after: str) -> pd.Series:
    return names.map({name: " ".join(filter(None, [before, name, after])) for name in set(names)})


def _check_pairs(
    columns: list[Amounts], desk_of: dict[Amounts, frozenset[str]], notes: Notes
) -> None:
    """Refuse a P&L and a VaR in different currencies, and warn of a VaR without a P&L."""
    pnl = [column for column in columns if column.is_pnl]
    orphans = [column for column in columns if column not in desk_of]
    if not any(column.header.measure == "var" for column in desk_of):
        raise InputError(
            f"{orphans[0].table.name}: {orphans[0].label} could go with any of "
            f"{listing(column.label for column in pnl)}. Start the headers of a desk with the same "
            f"name, or choose with `columns`, as in "
            f"{{pnl: {pnl[0].label}, var: {orphans[0].label}}}."
        )
    if orphans:
        labels = listing(column.label for column in orphans)
        notes.add("warning", f"No P&L has the same desk name as {labels}, which is not tested.")
    for column, desk in desk_of.items():
        for other in pnl:
            currencies = {column.header.currency, other.header.currency} - {""}
            if desk_of[other] == desk and len(currencies) > 1:
                raise InputError(
                    f"{column.table.name}: {column.label} and {other.label} are in different "
                    "currencies. Give both in one."
                )


def _with_levels(columns: list[Amounts], settings: PnlSettings, notes: Notes) -> list[Amounts]:
    """Take each level from the header, else the row, else the `level` setting, else a default."""
    stated = {column: _stated_levels(column) for column in columns if not column.is_pnl}
    of_var = {
        x for c, levels in stated.items() if c.header.measure == "var" for x in levels.dropna()
    }
    if settings.level and len(of_var) == 1 and settings.level not in of_var:
        printed = of_var.pop()
        notes.add(
            "warning",
            f"The file gives its VaR as {confidence(printed)}, but it is tested as "
            f"{confidence(settings.level)}, as `level` says.",
        )
        stated = {c: levels.replace(printed, settings.level) for c, levels in stated.items()}

    result = [column for column in columns if column.is_pnl]
    of_var = set()
    for column in sorted(stated, key=lambda column: column.header.measure != "var"):
        levels = stated[column]
        if (levels.isna() & column.rows["amount"].notna()).any():
            if column.header.measure == "var":
                levels = levels.fillna(_level_of_var(column, levels, settings, notes))
            else:
                levels = levels.fillna(_level_of_shortfall(column, of_var, notes))
        if column.header.measure == "var":
            of_var |= set(levels.dropna())
        result.append(replace(column, rows=column.rows.assign(level=levels)[levels.notna()]))
    return result


def _stated_levels(column: Amounts) -> pd.Series:
    if column.header.level is None:
        return column.rows["level"]
    return pd.Series(column.header.level, column.rows.index)


def _level_of_var(column: Amounts, levels: pd.Series, settings: PnlSettings, notes: Notes) -> float:
    if settings.level:
        return settings.level
    if levels.notna().any():
        line = column.rows["line"][levels.isna() & column.rows["amount"].notna()].iloc[0]
        raise InputError(f"{column.where(line)}: the level is missing. Write 99%, 0.99 or 0.01.")
    if column.rows["model"].iloc[0].isdecimal():
        raise InputError(
            f"{column.table.name}: the number in {column.label} could be a level, a horizon or a "
            f"model. Give its level with `columns`, as in {{var: {{0.01: {column.label}}}}}, or "
            "one for all columns with `level`."
        )
    notes.add(
        "warning",
        f"The file gives no level for its VaR, which is taken to be {confidence(BASEL_LEVEL)}. "
        "Set `level`: 0.01 confirms that, and 0.05 is for a 95% VaR.",
    )
    return BASEL_LEVEL


def _level_of_shortfall(column: Amounts, of_var: set[float], notes: Notes) -> float:
    if len(of_var) == 1:
        (level,) = of_var
    elif FRTB_SHORTFALL_LEVEL in of_var:
        level = FRTB_SHORTFALL_LEVEL
    else:
        lowest = min(of_var, default=BASEL_LEVEL)
        raise InputError(
            f"{column.table.name}: {column.label} has no level, and the VaR has several. Give it "
            f"with `columns`, as in {{es: {{{lowest:g}: {column.label}}}}}."
        )
    notes.add("assumed", f"{column.label} is the {confidence(level)} ES.")
    return level
