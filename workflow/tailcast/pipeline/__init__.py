"""What the Snakemake workflow needs beside the numerics. Nothing here imports snakemake."""
