"""One model trained across many series. Standard library only, so that a report may import it."""

from datetime import date

LAST_TRAINING_DAY = date(2014, 12, 31)
