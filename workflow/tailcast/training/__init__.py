"""Rebuild the numbers of the model `learned`: `python -m tailcast.training`."""
