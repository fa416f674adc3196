"""From a request to forecasts. The Python calls and every script come through here."""
