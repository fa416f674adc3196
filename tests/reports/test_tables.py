import math

from tailcast.reports.table import Cell, Table, number, starred
from tailcast.reports.table_files import as_latex, as_rows
from tailcast.reports.text import latex, spreadsheet_safe

TABLE = Table.of(
    "t", "A title", ("Level", "Model"),
    [
        (("1%", "a"), ("UC", "p"), starred(0.004, 0.004, ".3f").beside("0.01")),
        (("5%", "a"), ("DQ", "p"), number(math.nan)),
        (("1%", "b"), ("UC", "hits"), Cell("-7", style="bold")),
    ],
    simulated=False,
)  # fmt: skip


def test_rows_and_columns_gather_under_their_outer_keys():
    assert as_rows(TABLE) == [
        ["Level", "Model", "UC, p", "UC, p (paper)", "UC, hits", "DQ, p"],
        ["1%", "a", "0.004***", "0.01", "", ""],
        ["1%", "b", "", "", "-7", ""],
        ["5%", "a", "", "", "", "–"],
    ]


def test_latex_has_spans_stars_and_the_printed_number():
    source = as_latex(TABLE)
    assert r"\multicolumn{2}{c}{UC}" in source and r"\cmidrule(lr){3-4}" in source
    assert r"1\% & a & 0.004$^{***}$ {\scriptsize {[}0.01{]}}" in source
    assert r" & b &  & \textbf{$-$7}" in source


def test_a_rounded_zero_has_no_sign():
    assert [number(x).text for x in (-0.001, -0.01)] == ["0.00", "-0.01"]


def test_names_stay_text():
    assert latex(r"\def{a}_é 沪") == r"\textbackslash{}def\{a\}\_é (U+6CAA)"
    names = ["=A1", "@x", "-x", "-1.5 (0.2)**", "har-j"]
    assert list(map(spreadsheet_safe, names)) == ["'=A1", "'@x", "'-x", *names[3:]]
