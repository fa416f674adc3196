"""Maximum likelihood on many windows at once."""
