"""The page of Song and Li (2021)."""
