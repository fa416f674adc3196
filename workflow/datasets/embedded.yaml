# Needs no download. Every study but garch_var runs on a simulated market.
series:
  simulated:
    label: Simulated market
    simulate: {days: 3100, seed: 1}
  sp500:
    label: S&P 500
    package: arch/data/sp500/sp500.csv.gz
    date_order: mdy
    columns: {close: Close}

studies:
  nig_dcs:
    simulated: {start: 2016-07-11}
  harq_evt:
    simulated: {start: 2013-06-25}
  garch_var:
    sp500: {start: 2014-11-14}
  rgarch_moments:
    simulated: {}
  moments_nig:
    simulated: {start: 2012-05-14}
  league:
    simulated: {start: 2015-01-01}
