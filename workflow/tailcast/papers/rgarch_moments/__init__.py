"""The page of Wang, Yan and Huang (2019)."""
