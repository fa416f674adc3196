"""The page of Liu, Wei, Chen, Yu and Hu (2018)."""
