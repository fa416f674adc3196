# Real prices, downloaded from the pinned addresses under `sources`, or read from TAILCAST_DATA.
# `paper` marks a paper's own sample: the name of the series there, and the window it used.
# `vendor: other` beside it means the paper's years, but not its prices.
series:
  shanghai:
    label: Shanghai, daily
    files: [ssec_daily.csv]
  shanghai_rv:
    label: Shanghai, daily RV
    files: [ssec_daily.csv, ssec_rv5.rda]
    start: 2006-11-06
    end: 2016-06-30
  shanghai_highs: # Song and Li's Table 1 describes the highs, though it calls them closes
    label: Shanghai, daily highs
    files: [{path: ssec_daily.csv, price: high}, {path: ssec_rv5.rda, use: [rv]}]
    start: 2006-11-06
    end: 2016-06-30
  shanghai_om:
    label: Shanghai, Oxford-Man
    files: [{path: om_ssec.rda, units: percent}]
    start: 2005-01-04
    end: 2017-12-29
  sp500_om:
    label: S&P 500, Oxford-Man
    files: [{path: om_sp500.rda, units: percent}]
    start: 2007-01-03
    end: 2017-12-29
  shanghai_bars:
    label: Shanghai, bars
    files: [ssec_1min.zip, ssec_daily.csv]
    end: 2019-02-12
  shenzhen:
    label: Shenzhen, daily
    files: [szse_daily.csv]
  csi300_bars:
    label: CSI 300, bars
    files: [csi300_5min.csv]
  dax_bars:
    label: DAX, bars
    files: [dax_1min_2010.parquet, dax_1min_2011.parquet, dax_1min_2012.parquet,
            dax_1min_2013.parquet, dax_1min_2014.parquet, dax_1min_2015.parquet,
            dax_1min_2016.parquet, dax_1min_2017.parquet, dax_1min_2018.parquet,
            {path: dax_realized.csv, use: [close]}]
    timezone: Europe/Berlin
    file_timezone: America/New_York
    session: ["09:00-17:30"]
    stamps: start
    missing_days: [2014-06-02, 2017-02-20..2017-02-24]
  dax_daily:
    label: DAX, daily measures
    files: [dax_realized.csv]
  ibm:
    label: IBM, daily measures
    files: [ibm_realized.csv]
    intervals: 390

studies:
  nig_dcs:
    shanghai_rv: {start: 2015-01-05, end: 2015-12-31, paper: [shanghai, 1456]}
    shanghai_highs: {start: 2015-01-05, end: 2015-12-31, paper: [shanghai, 1456]}
    shenzhen: {start: 2015-01-05, end: 2015-12-31, paper: [shenzhen, 1456]}
    dax_bars: {start: 2017-01-01}
    shanghai_bars: {start: 2018-02-01, window: 750}
  harq_evt:
    ibm: {start: 2013-08-01}
    dax_bars: {start: 2015-01-01, window: 1000}
    shanghai_bars: {window: 500}
    csi300_bars: {window: 500}
  garch_var:
    shanghai: {start: 2016-01-04, end: 2020-04-08, paper: [shanghai, 1455]}
  rgarch_moments:
    shanghai_om: {paper: [shanghai, [250, 500, 750]], vendor: other}
    sp500_om: {window: 250, paper: [spy, 250], vendor: other} # the index, for the paper's ETF
    ibm: {}
    dax_bars: {}
    shanghai_bars: {window: [250, 500]}
    csi300_bars: {window: [250, 500]}
    shanghai_rv: {start: 2010-01-01, window: 250}
  moments_nig:
    dax_daily: {start: 2006-12-14, end: 2011-12-30, paper: [dax, 250]}
    dax_bars: {}
    shanghai_bars: {}
  league: # only days after 2014: `combined` was developed on the days before
    dax_bars: {start: 2015-01-01, window: 1000}
    shanghai_bars: {start: 2017-01-19, window: 500} # the first day that its bars allow
    csi300_bars: {window: 500}
    ibm: {start: 2015-01-01, window: 1000}
    dax_daily: {start: 2015-01-01, window: 1000}
    shanghai_rv: {start: 2015-01-01, window: 1000}
    shanghai: {start: 2015-01-01, window: 1000}
    shenzhen: {start: 2015-01-01, window: 1000}

sources:
  ssec_daily.csv:
    url: https://raw.githubusercontent.com/waditu/czsc/8a008e9c04e98a680a478917d591a5184788e51d/test/data/000001.SH_D.csv
    sha256: "42c63c492ddf226115d5e3021fbf70c787a193598f58732313899e6bda83eae1"
  ssec_1min.zip:
    url: https://raw.githubusercontent.com/waditu/czsc/b75dec72a582c46c190eee0a8ae4914f2ddbd2f5/test/data/000001.XSHG_1min.zip
    sha256: "44cbfc3ef5c9848a8fc94bbf9fd66f9845169eb96f9393ee1fb391f13e8fc216"
  ssec_rv5.rda:
    url: https://raw.githubusercontent.com/JasonZhang2333/GarchMidas/edc6445ee65ecd7fbf3c149e4ff9d6f5fac2765b/data/long_epu.rda
    sha256: "272a833c5c359bb0f250be9086497ebe30510a64c5abc590155d2a0496060ffb"
  om_ssec.rda:
    url: https://raw.githubusercontent.com/Abdoulhaki/MDSV/94a7fa1aae3cac91b75f48c7948fc7daab33cd33/data/ssec.rda
    sha256: "e909a1bbdf995338e3bb6025c15cd0a81e8a47fabdb9126a8fb6c9959b0ecbe2"
  om_sp500.rda:
    url: https://raw.githubusercontent.com/Abdoulhaki/MDSV/94a7fa1aae3cac91b75f48c7948fc7daab33cd33/data/sp500.rda
    sha256: "c321b1a7ef6275eac5f18eebda34cffbbedbd288fb5b7c5f20ffa24ba9b50230"
  szse_daily.csv:
    url: https://raw.githubusercontent.com/angelowxx/StocksPricePrediction/00d47e61866a12d4dbd18ba08b38662e49ac287b/data/sz399001.csv
    sha256: "3413784ace2d0f6224df6f6391d4e5e1e8e5f38359d1c943c240caeeb0020816"
  csi300_5min.csv:
    url: https://raw.githubusercontent.com/titi12138/time-series/cf138b3b0e2003b107f6c2c286750a495831b363/shuj5.csv
    sha256: "931cba3d3de0a006bc4eb343fa76e4aa028c84344b3f0f8e3969d071d2665ca3"
  dax_realized.csv:
    url: https://raw.githubusercontent.com/QuantLet/SFE_class_2015/332c4efcd532cf07cb6aaf3ad975683fc91b6b49/SFErealizedVolatilityDAX/Dax%20Data%20current.csv
    sha256: "744a4d39934e8dc4e16131ea0053fd73449db66feff932cb8442a301a7201efc"
  ibm_realized.csv:
    url: https://raw.githubusercontent.com/BayerSe/RealizedQuantities/663b81ffb82d11315012a08076b63a2a0485a879/out/realized_quantities_IBM_cts.csv
    sha256: "467bdf0251c9003a4ff155ca0e6c9039b6e7d7accb9db062ecb6dcad46450d31"
  dax_1min_2010.parquet:
    url: https://raw.githubusercontent.com/piinutbutter/dataScienceProjektGr3/570c26d5410e04d102bcceb3fb7f9b9675ee7584/experiment/data/raw/Bars_1m_GRXEUR/GRXEUR_M1_2010.parquet
    sha256: "1cd588905ea383e1ee9c47e5b08c99a31882c4d436861e67e24edc03a1b842c8"
  dax_1min_2011.parquet:
    url: https://raw.githubusercontent.com/piinutbutter/dataScienceProjektGr3/570c26d5410e04d102bcceb3fb7f9b9675ee7584/experiment/data/raw/Bars_1m_GRXEUR/GRXEUR_M1_2011.parquet
    sha256: "72ba8697e93247d5b8a12a96f4ca388b5d4146fd53585332cae0845dd8dc694e"
  dax_1min_2012.parquet:
    url: https://raw.githubusercontent.com/piinutbutter/dataScienceProjektGr3/570c26d5410e04d102bcceb3fb7f9b9675ee7584/experiment/data/raw/Bars_1m_GRXEUR/GRXEUR_M1_2012.parquet
    sha256: "12d3ec89f9a06721b96563406507c8a8b7d03997e5382c69d8e1a3a83a329a49"
  dax_1min_2013.parquet:
    url: https://raw.githubusercontent.com/piinutbutter/dataScienceProjektGr3/570c26d5410e04d102bcceb3fb7f9b9675ee7584/experiment/data/raw/Bars_1m_GRXEUR/GRXEUR_M1_2013.parquet
    sha256: "d1dd336abbc3a6c17761268ac38b494b4d7a1dff4127473be25fa1f2f20392e5"
  dax_1min_2014.parquet:
    url: https://raw.githubusercontent.com/piinutbutter/dataScienceProjektGr3/570c26d5410e04d102bcceb3fb7f9b9675ee7584/experiment/data/raw/Bars_1m_GRXEUR/GRXEUR_M1_2014.parquet
    sha256: "fd019449d895146d908ac2bfa672177caedde0ef25af44f9ba506f57ae8f60bf"
  dax_1min_2015.parquet:
    url: https://raw.githubusercontent.com/piinutbutter/dataScienceProjektGr3/570c26d5410e04d102bcceb3fb7f9b9675ee7584/experiment/data/raw/Bars_1m_GRXEUR/GRXEUR_M1_2015.parquet
    sha256: "7e3f6a6b8afcb608926e3c588d31acc1997333aa50dce9fef8172d8b70044f8d"
  dax_1min_2016.parquet:
    url: https://raw.githubusercontent.com/piinutbutter/dataScienceProjektGr3/570c26d5410e04d102bcceb3fb7f9b9675ee7584/experiment/data/raw/Bars_1m_GRXEUR/GRXEUR_M1_2016.parquet
    sha256: "6e1748acf8a7ee7d84e82bdfad6b1431b3137e216d4d59bb3f925f8c27846264"
  dax_1min_2017.parquet:
    url: https://raw.githubusercontent.com/piinutbutter/dataScienceProjektGr3/570c26d5410e04d102bcceb3fb7f9b9675ee7584/experiment/data/raw/Bars_1m_GRXEUR/GRXEUR_M1_2017.parquet
    sha256: "0657467c877cf82939834243171f754cdb835ca7fbb59da83986f1f0e1f4544f"
  dax_1min_2018.parquet:
    url: https://raw.githubusercontent.com/piinutbutter/dataScienceProjektGr3/570c26d5410e04d102bcceb3fb7f9b9675ee7584/experiment/data/raw/Bars_1m_GRXEUR/GRXEUR_M1_2018.parquet
    sha256: "94eaa5a3ae8aa4e830b0422a803559738b6aac46647988ac35adef70ecbda1e6"
