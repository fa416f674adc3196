"""The `tailcast` command."""

import argparse
import gc
import sys
from pathlib import Path

from tailcast import __version__
from tailcast.models.registry import MODELS
from tailcast.pipeline import preload

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the workflow inside the package; a checkout has it two folders up.
HOME = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parents[1]
# With these flags, it is not worth starting the server that preloads libraries for local jobs.
_NO_LOCAL_JOBS = ("-n", "--dry", "--profile", "--executor", "--list", "--delete", "--report")

_RUN = """Run the workflow in the current folder, with its config.yaml if there is one.
All arguments are passed to Snakemake. Without --cores or --profile, all cores are used.

  tailcast run --config prices=prices.csv     tomorrow's VaR, and a comparison of the models
  tailcast run next_day --config prices=FILE  only tomorrow's VaR
  tailcast run --config pnl=desk.csv          backtest a desk's VaR against its P&L
  tailcast run --config data=public           replicate the five papers on public data
  tailcast run --cores 2 garch_var            run one study, on two cores
  tailcast run -p                             show Snakemake's output, not the progress bar
  tailcast run --dry-run                      list the jobs without running them
  tailcast run --profile slurm                run on a SLURM cluster
  tailcast run --forceall                     discard the stored fits, and redo everything"""


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="tailcast", description="Value-at-Risk models, backtests and a report, on any prices."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser(
        "init",
        help="write a config file with every setting explained",
        description="Write a commented DIR/config.yaml.",
    )
    init.add_argument("folder", metavar="DIR", type=Path, help="created if it does not exist")
    commands.add_parser(
        "run",
        help="run the workflow",
        usage="tailcast run [TARGET ...] [SNAKEMAKE FLAGS]",
        description=_RUN,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    about_models = "list the models and the data that each needs"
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
    flags = _with_our_slurm_profile(flags)
    if not any(flag.startswith(("-c", "--cores", "-j", "--jobs", "--profile")) for flag in flags):
        flags = ["--cores", "all", *flags]
    if not any(flag.startswith("--workflow-profile") for flag in flags):
        flags = [*_default_profile(), *flags]

    if not any(flag.startswith(_NO_LOCAL_JOBS) for flag in flags):
        preload.start_server()  # now, so that it loads while Snakemake does
    gc.disable()  # importing creates many objects and no garbage
    from snakemake.cli import main as snakemake

    gc.freeze()
    gc.enable()
    sys.argv = ["snakemake", "--snakefile", str(HOME / "Snakefile"), *flags]
    snakemake(sys.argv[1:])


def _with_our_slurm_profile(flags: list[str]) -> list[str]:
    """The profile `slurm` is ours, unless the working folder has one of that name."""
    if Path("slurm").exists():
        return flags
    ours, replaced = str(HOME / "workflow/profiles/slurm"), list(flags)
    for position, flag in enumerate(flags):
        if flag == "--profile=slurm":
            replaced[position] = f"--profile={ours}"
        elif flag == "slurm" and position > 0 and flags[position - 1] == "--profile":
            replaced[position] = ours
    return replaced


def _default_profile() -> list[str]:
    """The default profile, as flags.

    Otherwise Snakemake would take any folder named `default` for a profile, and fail.
    """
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
