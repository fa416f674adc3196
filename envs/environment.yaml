name: tailcast
channels: [conda-forge]
