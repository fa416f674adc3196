"""The page of the league of all models."""
