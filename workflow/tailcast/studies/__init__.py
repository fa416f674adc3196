"""A study is configuration plus a report page. Each has a folder here for that page:

`diagnostics.diagnose(evidence)`, `tables.tables(results)`, `figures.figures(results)` and
`claims.claims(results)`. `pipeline/catalogue.py` holds the facts that the workflow itself needs.
"""
