"""The answer in plain words, for the console and the top of the report."""

import math

import pandas as pd

from tailcast.evaluation.backtests import regulation
from tailcast.evaluation.backtests.validation import Validation
from tailcast.readers.notes import count, listing
from tailcast.reports.pnl.findings import Finding, findings
from tailcast.reports.pnl.records import Section, Standing, sections
from tailcast.reports.table import SIMULATED

MOST_SPELLED_OUT = 4
MOST_DOUBTS = 5  # on the console


def answer(validation: Validation) -> list[str]:
    """The lines for the console: the answer, then the doubts about it."""
    parts = sections(validation)
    lines = [SIMULATED] if validation.ledger.simulated else []
    lines += opening(parts)
    doubtful = doubts(validation, parts)
    lines += [f"Doubt: {doubt}" for doubt in doubtful[:MOST_DOUBTS]]
    if hidden := doubtful[MOST_DOUBTS:]:
        lines.append(f"The report has {count(len(hidden), 'more doubt')}.")
    return lines


def opening(parts: list[Section]) -> list[str]:
    """A paragraph on each VaR, or with many of them a tally and one on each of the worst."""
    standings = [standing for part in parts for standing in part.standings]
    if len(parts) == 1 and len(standings) <= MOST_SPELLED_OUT:
        return [paragraph(standing) for standing in standings]
    standings.sort(key=lambda standing: standing.concern, reverse=True)
    zones = [standing.zone for standing in standings]
    tally = [f"{zones.count(zone)} {zone}" for zone in regulation.ZONES[::-1] if zone in zones]
    summary = f"Traffic lights of the {len(standings)} VaRs: {listing(tally)}."
    if failed := list(dict.fromkeys(s.owner for s in standings if s.over_limit)):
        summary += f" Over a desk limit: {listing(failed, 8)}."
    elif any(standing.limit for standing in standings):
        summary += " None is over a desk limit."
    if len(standings) > MOST_SPELLED_OUT:
        standings = [s for s in standings if s.zone != "green"][:MOST_SPELLED_OUT]
    return [summary, *map(paragraph, standings)]


def paragraph(standing: Standing) -> str:
    sentences = [_light(standing), _rules(standing), _tests(standing)]
    return " ".join(filter(None, sentences))


def findings_of(standing: Standing, kind: str) -> list[Finding]:
    rows, tests = standing.rows, standing.backtests
    return findings(tests[tests["kind"] == kind], rows[rows["kind"] == kind], standing.level)


def deciding_kind(standing: Standing) -> str:
    """The kind of P&L with more exceptions in the window, or failing that on all days."""
    overall = standing.exceptions["kind"].tolist()
    return max(standing.by_kind, key=lambda kind: (standing.by_kind[kind], overall.count(kind)))


def in_window(standing: Standing) -> pd.DataFrame:
    """The exceptions that the traffic light counts."""
    first = standing.rows.index.unique().sort_values()[-standing.days]
    return standing.exceptions[standing.exceptions["date"] >= first]


def _light(standing: Standing) -> str:
    kind, recent = deciding_kind(standing), in_window(standing)
    what = count(standing.count, "exception") if standing.count else "no exception"
    if len(set(standing.by_kind.values())) > 1:
        what += f" on {kind} P&L"
    causes = recent["cause"][recent["kind"] == kind]
    if missing := int((causes != "loss beyond VaR").sum()):
        what += f" ({missing} for missing data)"
    return (
        f"{standing.name}: {standing.zone}, with {what} in the {count(standing.days, 'day')} to "
        f"{standing.date:%Y-%m-%d}, where {standing.days * standing.level:.3g} are expected."
    )


def _rules(standing: Standing) -> str:
    sentences = []
    if not math.isnan(standing.basel):
        sentences.append(
            f"The Basel multiplier is {standing.basel:.2f} and the FRTB's {standing.frtb:.2f}."
        )
    if standing.limit is not None:
        side = "over" if standing.over_limit else "within"
        sentences.append(f"The count is {side} the desk limit of {standing.limit}.")
    return " ".join(sentences)


def _tests(standing: Standing) -> str:
    kind = deciding_kind(standing)
    tested = {found.test.name: found for found in findings_of(standing, kind) if found.is_defined}
    rejected = {test for test, found in tested.items() if found.rejects}
    whole = standing.backtests[standing.backtests["kind"] == kind].iloc[0]
    where = f"On all {count(whole['days'], 'day')}"
    if len(standing.by_kind) > 1:
        where += f" of {kind} P&L"
    if not rejected:
        return f"{where}, none of {len(tested)} backtests rejects it."
    faults = []
    if "uc" in rejected:
        too_many = whole["hits"] > whole["days"] * standing.level
        faults.append(f"too {'many' if too_many else 'few'} exceptions")
    if any(tested[name].test.about == "spacing" for name in rejected):
        faults.append("exceptions that are not spread at random")
    if "mcneil_frey" in rejected:
        faults.append("an ES that is too small")
    verb = "rejects" if len(rejected) == 1 else "reject"
    cause = f", for {listing(faults)}" if faults else ""
    return f"{where}, {len(rejected)} of {len(tested)} backtests {verb} it{cause}."


def doubts(validation: Validation, parts: list[Section]) -> list[str]:
    """What could change the answer."""
    found = [str(note) for note in validation.ledger.notes if note.kind == "warning"]
    short = [part for part in parts if any(s.days < regulation.WINDOW for s in part.standings)]
    if short:
        which = (
            "There are"
            if len(parts) == 1
            else f"For {listing((p.title for p in short), 5)} there are"
        )
        found.append(
            f"{which} under {regulation.WINDOW} days. The zone allows for that, but the "
            "multipliers and desk limits are for a whole year, whose count can only be higher."
        )
    return found
