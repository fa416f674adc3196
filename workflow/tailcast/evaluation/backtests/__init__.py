"""Tests of whether one model's VaR and ES are right."""
