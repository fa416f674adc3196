"""From a file as people have it to dated columns of numbers."""
