"""The page of the league of all models."""

FEW_SERIES = 12  # up to here each series has table and figure files of its own
