"""The league has findings, and no paper's claim to judge."""

from tailcast.studies.results import Results
from tailcast.studies.verdicts import Claim


def claims(results: Results) -> list[Claim]:
    return []
