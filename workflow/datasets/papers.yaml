# The papers' exact series and dates. The data is licensed, so you export it yourself into
# data/papers/. Each file needs one close before its sample starts. `needs` is shown if it is absent.
series:
  shanghai:
    label: Shanghai Composite
    files: [data/papers/shanghai_1min.csv]
    needs: Shanghai Composite 1-minute bars, 2005-01-04 to 2017-12-29 (WIND or RESSET)
  shenzhen:
    label: Shenzhen Component
    files: [data/papers/shenzhen_1min.csv]
    needs: Shenzhen Component 1-minute bars, 2005-01-04 to 2017-12-29 (WIND or RESSET)
  csi300:
    label: CSI 300
    files: [data/papers/csi300_5min.csv]
    needs: CSI 300 5-minute bars, 2005-01-04 to 2017-12-29 (CCER or RESSET)
  etf50:
    label: SSE 50 ETF
    files: [data/papers/etf50_1min.csv]
    needs: SSE 50 ETF 1-minute bars, 2005-02-23 to 2017-12-29 (RESSET)
  spy:
    label: S&P 500 ETF
    files: [data/papers/spy_1min.csv]
    needs: SPY 1-minute bars, 2007-01-03 to 2017-12-29 (WRDS)
  shanghai_daily:
    label: Shanghai Composite, daily
    files: [data/papers/shanghai_daily.csv]
    needs: Shanghai Composite daily closes, 2010-01-04 to 2020-04-08
  dax:
    label: DAX
    files: [data/papers/dax_5min.csv, data/papers/dax_daily.csv]
    needs: DAX 5-minute bars, 2006-01-02 to 2011-12-30 (KIT), and daily closes from 2002

studies:
  nig_dcs:
    shanghai: {start: 2015-01-05, end: 2015-12-31, paper: [shanghai, 1456]}
    shenzhen: {start: 2015-01-05, end: 2015-12-31, paper: [shenzhen, 1456]}
  harq_evt: # the sample's first 1,854 days are the first window
    csi300: {end: 2016-09-29, paper: [csi300, 1854]}
  garch_var:
    shanghai_daily: {start: 2016-01-04, end: 2020-04-08, paper: [shanghai, 1455]}
  rgarch_moments:
    shanghai: {end: 2017-12-29, paper: [shanghai, [250, 500, 750]]}
    shenzhen: {end: 2017-12-29, paper: [shenzhen, [250, 500, 750]]}
    csi300: {end: 2017-12-29, paper: [csi300, [250, 500, 750]]}
    etf50: {end: 2017-12-29, paper: [etf50, [250, 500, 750]]}
    spy: {end: 2017-12-29, window: 250, paper: [spy, 250]}
  moments_nig:
    dax: {end: 2011-12-30, paper: [dax, 250]}
  league:
    shanghai: {start: 2015-01-01}
    shenzhen: {start: 2015-01-01}
    csi300: {start: 2015-01-01}
    etf50: {start: 2015-01-01}
    spy: {start: 2015-01-01}
