"""The page of Lau (2015)."""
