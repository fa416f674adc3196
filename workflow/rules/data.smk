# From files to markets: daily returns, intraday slots and realized measures.
# The checkpoints tell the later rules which series there are, and what each can feed.


rule fetch:
    """Download a pinned file, or copy it from TAILCAST_DATA, and verify its checksum."""
    output:
        OUT / "raw/{file}",
    log:
        LOGS / "fetch/{file}.log",
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    params:
        source=lambda wildcards: PLAN.data.downloads[wildcards.file],
    script:
        "../../scripts/fetch.py"


rule simulate:
    """Simulate minute bars, and keep the true distribution of each day's return."""
    output:
        bars=OUT / "raw/simulated_bars.parquet",
        truth=OUT / params.ORACLE_FILE,
    log:
        LOGS / "simulate.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=base_memory,
        runtime=base_minutes,
    params:
        simulation=PLAN.data.simulation,
        code=code("simulate"),
    script:
        "../../scripts/simulate.py"


checkpoint ingest:
    """Read files, tell their series apart, and place each bar in its trading day."""
    input:
        files=source_files,
    output:
        prices=directory(GROUP / "prices"),
        contents=GROUP / "ingested.json",
    log:
        LOGS / "series/{group}/ingest.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=reading_memory,
        runtime=base_minutes,
    params:
        group=lambda wildcards: params.ingest(PLAN, wildcards.group),
        code=params.reading_code(PLAN),
    script:
        "../../scripts/ingest.py"


rule sample_returns:
    """Sample intraday returns on a regular grid."""
    input:
        prices=GROUP / "prices",
        contents=GROUP / "ingested.json",
    output:
        directory(GROUP / "sampled"),
    log:
        LOGS / "series/{group}/sample_returns.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=reading_memory,
        runtime=base_minutes,
    params:
        code=code("sample_returns"),
    script:
        "../../scripts/sample_returns.py"


checkpoint realized_measures:
    """Daily returns; realized variance, range, bipower variation, quarticity, skewness, kurtosis."""
    input:
        prices=GROUP / "prices",
        contents=GROUP / "ingested.json",
        sampled=daily_and_sampled,
    output:
        markets=directory(GROUP / "markets"),
        contents=GROUP / "contents.json",
    log:
        LOGS / "series/{group}/realized_measures.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=reading_memory,
        runtime=base_minutes,
    params:
        lenient=PLAN.data.own,
        code=code("realized_measures"),
    script:
        "../../scripts/realized_measures.py"


checkpoint portfolio:
    """Join the series into one book, by the weights."""
    input:
        contents=[f"{OUT}/series/{group}/contents.json" for group in PLAN.groups],
        weights=as_inputs(PLAN.weights_files),
    output:
        markets=directory(OUT / PORTFOLIO / "markets"),
        contents=OUT / PORTFOLIO / "contents.json",
    log:
        LOGS / "portfolio.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=base_memory,
        runtime=base_minutes,
    params:
        weights=as_given(PLAN.weights),
        stamps=as_given(stamps(PLAN.weights_files)),
        code=code("portfolio"),
    script:
        "../../scripts/portfolio.py"
