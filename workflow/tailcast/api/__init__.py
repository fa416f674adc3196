"""The public calls that join models to markets."""
