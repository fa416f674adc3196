"""The five papers, and the rules that judge their claims. Each paper's folder provides

`diagnostics.diagnose(series)`, `tables.tables(results)`, `figures.figures(results)` and
`claims.statements()`. `studies.py` holds the facts that the workflow itself needs.
"""
