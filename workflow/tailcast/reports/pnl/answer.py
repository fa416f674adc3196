"""The answer in plain words, for the console and the top of the report."""

import math

import pandas as pd

from tailcast.evaluation.backtests import regulation
from tailcast.evaluation.backtests.validation import Validation
from tailcast.readers.notes import count, listing
from tailcast.reports.pnl.findings import findings_of
from tailcast.reports.pnl.records import Section, VarRecord, sections
from tailcast.reports.table import SIMULATED

MOST_SPELLED_OUT = 4
MOST_WARNINGS = 5  # on the console


def answer(validation: Validation) -> list[str]:
    """The lines for the console: the answer, then the warnings."""
    parts = sections(validation)
    lines = [SIMULATED] if validation.ledger.simulated else []
    lines += opening(parts)
    warned = warnings(validation, parts)
    lines += [f"Warning: {warning}" for warning in warned[:MOST_WARNINGS]]
    if hidden := warned[MOST_WARNINGS:]:
        lines.append(f"The report has {count(len(hidden), 'more warning')}.")
    return lines


def opening(parts: list[Section]) -> list[str]:
    """A paragraph on each VaR. With many, a count by zone and a paragraph on each of the worst."""
    records = [record for part in parts for record in part.records]
    if len(parts) == 1 and len(records) <= MOST_SPELLED_OUT:
        return [paragraph(record) for record in records]
    records.sort(key=lambda record: record.severity, reverse=True)
    zones = [record.zone for record in records]
    tally = [f"{zones.count(zone)} {zone}" for zone in regulation.ZONES[::-1] if zone in zones]
    summary = f"Traffic lights of the {len(records)} VaRs: {listing(tally)}."
    if failed := list(dict.fromkeys(s.owner for s in records if s.over_limit)):
        summary += f" Over a desk limit: {listing(failed, 8)}."
    elif any(record.limit for record in records):
        summary += " None is over a desk limit."
    if len(records) > MOST_SPELLED_OUT:
        records = [s for s in records if s.zone != "green"][:MOST_SPELLED_OUT]
    return [summary, *map(paragraph, records)]


def paragraph(record: VarRecord) -> str:
    sentences = [_light(record), _rules(record), _tests(record)]
    return " ".join(filter(None, sentences))


def deciding_kind(record: VarRecord) -> str:
    """The kind of P&L with more exceptions in the window, and in a tie, on all days."""
    overall = record.exceptions["kind"].tolist()
    return max(record.by_kind, key=lambda kind: (record.by_kind[kind], overall.count(kind)))


def in_window(record: VarRecord) -> pd.DataFrame:
    """The exceptions that the traffic light counts."""
    first = record.rows.index.unique().sort_values()[-record.days]
    return record.exceptions[record.exceptions["date"] >= first]


def _light(record: VarRecord) -> str:
    kind, recent = deciding_kind(record), in_window(record)
    what = count(record.count, "exception") if record.count else "no exception"
    if len(set(record.by_kind.values())) > 1:
        what += f" on {kind} P&L"
    causes = recent["cause"][recent["kind"] == kind]
    if missing := int((causes != "loss beyond VaR").sum()):
        what += f" ({missing} for missing data)"
    return (
        f"{record.name}: {record.zone}, with {what} in the {count(record.days, 'day')} to "
        f"{record.date:%Y-%m-%d}, where {record.days * record.level:.3g} are expected."
    )


def _rules(record: VarRecord) -> str:
    sentences = []
    if not math.isnan(record.basel):
        sentences.append(
            f"The Basel multiplier is {record.basel:.2f} and the FRTB multiplier is "
            f"{record.frtb:.2f}."
        )
    if record.limit is not None:
        side = "over" if record.over_limit else "within"
        sentences.append(f"The count is {side} the desk limit of {record.limit}.")
    return " ".join(sentences)


def _tests(record: VarRecord) -> str:
    kind = deciding_kind(record)
    tested = {found.test.name: found for found in findings_of(record, kind) if found.is_defined}
    rejected = {test for test, found in tested.items() if found.rejects}
    whole = record.backtests[record.backtests["kind"] == kind].iloc[0]
    where = f"On all {count(whole['days'], 'day')}"
    if len(record.by_kind) > 1:
        where += f" of {kind} P&L"
    if not rejected:
        return f"{where}, none of {len(tested)} backtests rejects it."
    faults = []
    if "uc" in rejected:
        too_many = whole["hits"] > whole["days"] * record.level
        faults.append(f"too {'many' if too_many else 'few'} exceptions")
    if any(tested[name].test.about == "spacing" for name in rejected):
        faults.append("exceptions that are not spread at random")
    if "mcneil_frey" in rejected:
        faults.append("an ES that is too small")
    verb = "rejects" if len(rejected) == 1 else "reject"
    cause = f", finding {listing(faults)}" if faults else ""
    return f"{where}, {len(rejected)} of {len(tested)} backtests {verb} it{cause}."


def warnings(validation: Validation, parts: list[Section]) -> list[str]:
    """Anything about the data that could change the answer."""
    found = [str(note) for note in validation.ledger.notes if note.kind == "warning"]
    short = [part for part in parts if any(s.days < regulation.WINDOW for s in part.records)]
    if short:
        which = (
            "There are"
            if len(parts) == 1
            else f"For {listing((p.title for p in short), 5)} there are"
        )
        found.append(
            f"{which} under {regulation.WINDOW} days. The zone allows for that. The multipliers "
            "and desk limits do not: they apply to a whole year, which may have more exceptions."
        )
    return found
