# A desk's own P&L and VaR: no prices, and nothing to fit.


rule read_pnl:
    """Read the P&L and the VaR that was forecast for it."""
    input:
        file=as_inputs([PLAN.pnl_file]),
    output:
        OUT / "pnl/steps/ledger.parquet",
    log:
        LOGS / "pnl/read_pnl.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=as_given(PLAN.config["pnl"]),
        stamps=as_given(stamps([PLAN.pnl_file])),
        code=code("read_pnl"),
    script:
        "../../scripts/read_pnl.py"


rule validate_pnl:
    """Exceptions, the traffic light and every backtest, with their report."""
    input:
        ledger=OUT / "pnl/steps/ledger.parquet",
        template=HOME / "report/pnl.html.j2",
        page_files=PAGE_FILES,
    output:
        tables=directory(OUT / "pnl/tables"),
        figures=directory(OUT / "pnl/figures"),
        results=multiext(
            f"{OUT}/pnl/", "summary.csv", "exceptions.csv", "traffic_light.csv", "backtests.csv"
        ),
        answer=OUT / "pnl/steps/answer.txt",
        page=report(OUT / "report.html", category="report"),
    log:
        LOGS / "pnl/validate_pnl.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        config=as_given(report_params.pnl_config(PLAN)),
        file=as_given(PLAN.pnl_file),
        code=code("validate_pnl"),
    script:
        "../../scripts/validate_pnl.py"
