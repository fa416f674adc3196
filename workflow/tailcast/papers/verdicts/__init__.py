"""How a paper's claims are judged.

`evidence` gives a claim the forecasts and diagnostics of one series. `general_rules` and
`var_rules` test the claim on them, and `judging` combines all the series into one verdict.
"""
