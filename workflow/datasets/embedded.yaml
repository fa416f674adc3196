# Needs no download. The real prices ship with arch; whatever needs bars runs on a simulated market.
series:
  simulated:
    label: Simulated market
    simulate: {days: 3100, seed: 1}
  sp500:
    label: S&P 500
    package: arch/data/sp500/sp500.csv.gz
    date_order: mdy
    columns: {close: Close}
  nasdaq:
    label: Nasdaq Composite
    package: arch/data/nasdaq/nasdaq.csv.gz
    date_order: mdy
    columns: {close: Close}
  wti:
    label: WTI crude oil
    package: arch/data/wti/wti.csv.gz
    date_order: mdy
    columns: {close: DCOILWTICO}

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
    sp500: {start: 2016-01-01, window: 1000}
    nasdaq: {start: 2016-01-01, window: 1000}
    wti: {start: 2016-01-01, window: 1000}
    simulated: {start: 2015-01-01}
