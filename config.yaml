# tailcast's settings, at the papers' values. docs/reference/configuration.md describes every key.
# Mappings from --configfile or --config merge into these, and lists replace them.

data: embedded # embedded (offline), public or world (downloaded), or papers (licensed)
name: null # the folder under results/; by default the name of the data set or of your file

# Your own data replaces the data set. Either files that hold one series or many:
prices: null # a file, a list of files or a folder
read: {} # how to read it, where a message asks: {date_order: dmy, timezone: Europe/Berlin}
# or series with settings of their own: {acme: {files: [acme.csv]}}
series: {}
weights: null # make a portfolio of the series: equal, {A: 0.6, B: 0.4} or a file
value: null # its worth, to get results in money too
own_var: null # a file of date, level and var that joins the league; or {series name: file}
plugins: [] # Python files that register your own models
pnl: null # a file of P&L and VaR to validate, in place of all the above

run: null # a list of studies; by default all six, and on your own data the league
seed: 0 # for simulated quantiles, Monte Carlo p-values and the bootstrap of the MCS
parts: 1 # the fewest jobs that share a batch's fitting; the numbers do not depend on it
simulations: 9999 # draws behind each Monte Carlo p-value; 0 leaves them out
resamples: 5000 # bootstrap samples behind each model confidence set
formats: [csv] # of each study's large result tables: csv, parquet or both

# A window counts returns. A level is a tail probability. Each study also takes `series` (a list),
# `start` and `end` (the days forecast), and `samples` (window, start and end for one series).
studies:
  nig_dcs: # Song and Li (2021)
    models: [nig-dcs, nig-dcs-10min, nig-dcs-20min, nig-dcs-30min, nig-dcs-40min,
             nig-dcs-30min-bootstrap, rgarch-sstd-rv, rgarch-ged-rv, rgarch-nig-rv,
             rgarch-sstd-rrv, rgarch-ged-rrv, rgarch-nig-rrv]
    window: 1456
    levels: [0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.10]
    calendar: true # remove weekend and vacation effects
    season: true # add the yearly cycle to the scale
    overnight: true # the night's return joins the first slot
    mcs_size: 0.15

  harq_evt: # Liu, Wei, Chen, Yu and Hu (2018)
    models: [har, har-j, char, shar, harq, harqf]
    window: 1854
    levels: [0.005, 0.01, 0.025, 0.05, 0.10]
    tails: [lower, upper]

  garch_var: # Wang, Xiang and Zhang (2022)
    models: [simple, riskmetrics, garch-normal, garch-t, garch-ged, historical, monte-carlo]
    window: 1455
    levels: [0.05, 0.01]
    variants: [relative, printed, printed-relative]

  rgarch_moments: # Wang, Yan and Huang (2019)
    models: [rg, rg-sk, rg-rsrk, rg-sk-printed] # the last starts from the paper's estimates
    window: [250, 500, 750]
    levels: [0.005, 0.01, 0.015, 0.02, 0.025, 0.05]
    variants: [naive]

  moments_nig: # Lau (2015)
    models: [t-garch, t-fhs, heavy, rm-ewma-cf-fixed, rm-ewma-nig-fixed, rm-ewma-cf, rm-ewma-nig]
    window: 250
    model_windows: {t-garch: 1000, t-fhs: 1000}
    levels: [0.01, 0.005, 0.001]
    variants: [raw-t, open-to-close]

  league: # every model that a series can feed, on the same days
    models: all
    window: auto # half the returns, from 100 to 1,000
    levels: [0.01, 0.025, 0.05]
    horizon: 1 # days ahead, up to 60
    mcs_size: 0.10
