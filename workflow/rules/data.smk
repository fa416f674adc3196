# From files to a market: daily returns, intraday slots and realized measures.


rule fetch:
    """Download a pinned file, or copy it from TAILCAST_DATA, and verify its checksum."""
    output:
        OUT / "raw/{file}",
    log:
        LOGS / "fetch/{file}.log",
    priority: 2
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: PLAN.sources[wildcards.file],
    script:
        "../../scripts/fetch.py"


rule simulate:
    """Simulate minute bars, and keep the true law of each day's return."""
    output:
        bars=OUT / "raw/simulated_bars.parquet",
        truth=OUT / "raw/simulated_truth.parquet",
    log:
        LOGS / "simulate.log",
    priority: 2
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: PLAN.series["simulated"].simulate,
        code=code("simulate"),
    script:
        "../../scripts/simulate.py"


rule ingest:
    """Read a series' files and place each bar in its trading day."""
    input:
        files=as_inputs(price_files),
    output:
        prices=SERIES / "prices.parquet",
        checksums=SERIES / "checksums.json",
    log:
        LOGS / "series/{series}/ingest.log",
    priority: 2
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: PLAN.series[wildcards.series].settings,
        stamps=stamps(price_files),
        code=code("ingest"),
    script:
        "../../scripts/ingest.py"


rule sample_returns:
    """Sample intraday returns on a regular grid."""
    input:
        prices=SERIES / "prices.parquet",
    output:
        SERIES / "sampled.parquet",
    log:
        LOGS / "series/{series}/sample_returns.log",
    priority: 2
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: {"minutes": PLAN.series[wildcards.series].parsed.minutes},
        code=code("sample_returns"),
    script:
        "../../scripts/sample_returns.py"


rule realized_measures:
    """Realized variance, range, bipower variation, quarticity, skewness and kurtosis."""
    input:
        sampled=SERIES / "sampled.parquet",
    output:
        SERIES / "market.parquet",
    log:
        LOGS / "series/{series}/realized_measures.log",
    priority: 2
    conda:
        ENVIRONMENT
    params:
        code=code("realized_measures"),
    script:
        "../../scripts/realized_measures.py"
