"""Many series at once: telling them apart in files, and reading each as a series of its own."""
