import shutil
import subprocess

import pytest


def assert_compiles(folder):
    """Set every table of a study with pdfLaTeX."""
    if not shutil.which("pdflatex") or not subprocess.getoutput("kpsewhich booktabs.sty"):
        pytest.skip("needs pdflatex with booktabs")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "all.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-2000:]
