"""The page of Wang, Xiang and Zhang (2022)."""
