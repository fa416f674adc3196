"""The `tailcast` command."""

import argparse
import sys
from pathlib import Path

from tailcast import __version__
from tailcast.models.registry import MODELS

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the workflow inside the package; a checkout has it two folders up.
HOME = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parents[1]

_RUN = """Run the workflow in this folder, with its config.yaml if there is one. All other
arguments go to Snakemake. Without --cores or --profile, all cores are used.

  tailcast run --config prices=prices.csv     tomorrow's VaR, and the league on your file
  tailcast run next_day --config prices=FILE  tomorrow's VaR alone
  tailcast run --config pnl=desk.csv          validate a desk's P&L and VaR
  tailcast run --config data=public           the five papers on real data
  tailcast run --cores 2 garch_var            one study
  tailcast run -p                             Snakemake's own output, in place of the progress bar
  tailcast run --dry-run                      what would run
  tailcast run --profile slurm                on a cluster"""


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="tailcast", description="Value-at-Risk models, backtests and a report, on any prices."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser(
        "init", help="write a commented config", description="Write a commented DIR/config.yaml."
    )
    init.add_argument("folder", metavar="DIR", type=Path, help="made if it does not exist")
    commands.add_parser(
        "run",
        help="run the workflow",
        usage="tailcast run [STUDY ...] [SNAKEMAKE FLAGS]",
        description=_RUN,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    about_models = "list the models and what each needs"
    commands.add_parser("models", help=about_models, description=about_models.capitalize() + ".")
    for each in (parser, *commands.choices.values()):
        each.add_argument("--version", action="version", version=f"tailcast {__version__}")

    options, rest = parser.parse_known_args(arguments)
    if options.command == "run":
        _run(rest)
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    elif options.command == "init":
        _init(options.folder)
    else:
        _list_models()


def _init(folder: Path) -> None:
    config = folder / "config.yaml"
    if config.exists():
        sys.exit(f"tailcast: {config} exists, and is left as it is. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        config.write_bytes((HOME / "config.yaml").read_bytes())
    except OSError as error:
        sys.exit(f"tailcast: cannot write {config}: {error.strerror}. Choose another folder.")
    print(f"Wrote {config}. Set `prices` or `data` in it, then run `tailcast run` in that folder.")


def _run(flags: list[str]) -> None:
    slurm = str(HOME / "workflow/profiles/slurm")
    flags = [
        slurm if (before, flag) == ("--profile", "slurm") and not Path(flag).exists() else flag
        for before, flag in zip(["", *flags], flags, strict=False)
    ]
    if not any(flag.startswith(("-c", "--cores", "-j", "--jobs", "--profile")) for flag in flags):
        flags = ["--cores", "all", *flags]
    if not any(flag.startswith("--workflow-profile") for flag in flags):
        flags = [*_default_profile(), *flags]

    from snakemake.cli import main as snakemake

    sys.argv = ["snakemake", "--snakefile", str(HOME / "Snakefile"), *flags]
    snakemake(sys.argv[1:])


def _default_profile() -> list[str]:
    """As flags. Left to itself, Snakemake takes any folder named `default` for a profile."""
    import yaml

    ours = HOME / "profiles/default"
    for folder in (Path("default"), Path("profiles/default")):
        is_profile = any((folder / name).is_file() for name in ("config.yaml", "profile.yaml"))
        if is_profile and not folder.samefile(ours):
            return ["--workflow-profile", str(folder.resolve())]
    flags = []
    for key, value in yaml.safe_load((ours / "config.yaml").read_text(encoding="utf-8")).items():
        values = [] if value is True else value if isinstance(value, list) else [value]
        flags += [f"--{key}", *values]
    return [*flags, "--workflow-profile", "none"]


def _list_models() -> None:
    rows = [("model", "needs", "variants beside default, relative and square-root")]
    rows += [(model.name, model.inputs, ", ".join(model.variants)) for model in MODELS.values()]
    name_width, needs_width = (max(len(row[i]) for row in rows) for i in (0, 1))
    lines = (f"{name:{name_width}}  {needs:{needs_width}}  {more}" for name, needs, more in rows)
    sys.stdout.write("".join(f"{line.rstrip()}\n" for line in lines))
