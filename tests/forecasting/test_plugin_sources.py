"""An edit to anything that a plugin is made of changes the key of its stored fits."""

import subprocess
import sys

import pytest

FILES = {
    "plugin.py": """
import importlib
from pathlib import Path

import tailcast
import helper

SCALE = float(Path(__file__).with_name("scale.txt").read_text())
importlib.import_module("by_name")

def mine(returns):
    from package import late
    return SCALE * returns

tailcast.register("mine", mine)
""",
    "helper.py": "import deeper\n",
    "deeper.py": "open('shared.txt').read()\n",
    "shared.txt": "",
    "earlier.py": "import deeper, tailcast\ntailcast.register('earlier', abs)\n",
    "by_name.py": "",
    "package/late.py": "",
    "scale.txt": "1",
    "unrelated.py": "",
}
PROGRAM = """
from tailcast.api.registering import MODELS, load_plugins
load_plugins(["earlier.py", "plugin.py"])
print(MODELS["mine"].definition)
"""


def definition(folder):
    return subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=folder)


@pytest.mark.parametrize("edited", FILES)
def test_an_edit_is_noticed_if_the_plugin_uses_the_file(tmp_path, edited):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    before = definition(tmp_path)
    assert definition(tmp_path) == before  # now from bytecode
    (tmp_path / edited).write_text(FILES[edited] + "\n")
    assert (definition(tmp_path) == before) == (edited in ("unrelated.py", "earlier.py"))
