"""Find the many series in files, and read each like a single series."""
