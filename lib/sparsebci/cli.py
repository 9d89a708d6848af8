"""The ``sparsebci`` command: select, datasets and download."""

from __future__ import annotations

import argparse
import json
import sys
import textwrap
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import mne
from threadpoolctl import threadpool_limits

from .data import datasets, download, load, read_recording
from .evaluation.recommendation import Recommendation, recommend
from .files import write_atomically
from .methods.rankings import METHODS
from .methods.selection import CRITERIA
from .plots.report import report_html, score_table

RESULT_FORMAT_VERSION = 1
REPORT_FILES = ("report.html", "result.json")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    options = _parser().parse_args(arguments)
    told: set[str] = set()

    def tell(message: Any, *_: Any, **__: Any) -> None:
        if str(message) not in told:
            told.add(str(message))
            print(f"note: {message}", file=sys.stderr)

    try:
        with warnings.catch_warnings(), threadpool_limits(1):  # the matrices are too small for threads to pay
            warnings.showwarning = tell
            options.run(options)
    except (ValueError, OSError, ImportError, MemoryError) as error:
        message = str(error).replace("events={'T1': 'left', 'T2': 'right'}", "--events T1=left T2=right")
        print(f"sparsebci: error: {message}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("sparsebci: interrupted", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sparsebci", description="Which EEG electrodes does this person need?"
    )
    parser.add_argument("--version", action="version", version=version("sparsebci"))
    commands = parser.add_subparsers(required=True, metavar="command")

    select = commands.add_parser("select", help="choose electrodes from one person's recordings")
    select.set_defaults(run=_select)
    add = select.add_argument
    add("files", nargs="*", help="one file a run, in time order")
    add(
        "--events", nargs="+", metavar="EVENT=CLASS", help="as T1=left T2=right; leave out to list the events"
    )
    add("--channels", type=_budget, default=8, metavar="N|best|fewest", help="how many to keep (default: 8)")
    add("--method", choices=METHODS, default="stable", help="(default: stable)")
    add(
        "--band", nargs=2, type=float, default=[8.0, 35.0], metavar=("LOW", "HIGH"), help="Hz (default: 8 35)"
    )
    add("--no-filter", action="store_true", help="the files are band-passed already")
    add(
        "--window",
        nargs=2,
        type=float,
        default=[0.5, 2.5],
        metavar=("START", "END"),
        help="s (default: 0.5 2.5)",
    )
    add("--exclude", nargs="+", default=[], metavar="CHANNEL", help="channels to leave out")
    add("--marker", metavar="NAME", help="the channel, column or stream that holds the events")
    add("--stream", metavar="NAME", help="the EEG stream of an XDF file that has several")
    add("--sfreq", type=float, metavar="HZ", help="the rate of a text file that does not give it")
    add("--out", type=Path, default=Path("report"), metavar="FOLDER", help="(default: report)")
    add("--overwrite", action="store_true", help="replace an earlier report in that folder")
    add("--demo", action="store_true", help="use simulated EEG instead of files")

    commands.add_parser("datasets", help="list the named data sets").set_defaults(run=_list_datasets)

    fetch = commands.add_parser("download", help="download a named data set")
    fetch.set_defaults(run=_download)
    fetch.add_argument("name")
    fetch.add_argument("--subjects", nargs="+", type=lambda text: int(text) if text.isdecimal() else text)
    return parser


def _budget(text: str) -> int | str:
    if text in CRITERIA:
        return text
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(
            f"expected a number of channels from 1, best or fewest; got {text!r}"
        )
    return int(text)


def _list_datasets(_: argparse.Namespace) -> None:
    for row in datasets().itertuples():
        print(f"{row.name}: {'present' if row.present else 'not present'}; size: {row.size}")
        for line in (row.content, f"Terms: {row.terms}"):
            print(textwrap.fill(line, 100, initial_indent="    ", subsequent_indent="    "))


def _download(options: argparse.Namespace) -> None:
    paths = download(options.name, options.subjects)
    print("\n".join(f"Downloaded {path}" for path in paths) or f"{options.name} is present already.")


def _select(options: argparse.Namespace) -> None:
    _check_destination(options.out, options.overwrite)  # before the work, and again after it
    epochs, settings = _read(options)
    result = recommend(epochs, options.channels, options.method, progress=True)
    print(
        f"Data: {result.info['description']}; "
        + ", ".join(f"{n} trials of {key}" for key, n in result.trials.items())
    )
    print(f"\nElectrodes to keep, best first: {', '.join(result.channels)}\n")
    print(f"Accuracy in % [95% interval], from {result.n_folds} folds that each repeat the choice:")
    for name, score in score_table(result).itertuples(index=False):
        print(f"  {name:22}{score}")
    print(f"\n{result.verdict()}")

    record = _record(result, settings)
    page = report_html(result, json.dumps({**record["settings"], **record["versions"]}, ensure_ascii=False))
    _check_destination(options.out, options.overwrite)
    for name, text in zip(REPORT_FILES, [page, json.dumps(record, indent=2) + "\n"], strict=True):
        write_atomically(options.out / name, text.encode(errors="replace"))
    print(f"\nWrote {' and '.join(str(options.out / name) for name in REPORT_FILES)}")


def _check_destination(folder: Path, overwrite: bool) -> None:
    for path in (folder, *folder.parents):
        if path.exists() and not path.is_dir():
            raise NotADirectoryError(f"{path} is a file. Give --out a folder.")
    for name in REPORT_FILES:
        if (folder / name).exists() and not overwrite:
            raise FileExistsError(f"{folder / name} exists. Choose another --out, or add --overwrite.")


def _read(options: argparse.Namespace) -> tuple[mne.BaseEpochs, dict[str, Any]]:
    """The trials, and the settings to record with the result."""
    if options.demo == bool(options.files):
        raise ValueError("Give either the recordings' files, before --events, or --demo for simulated EEG.")
    band = None if options.no_filter else tuple(options.band)
    window: dict[str, Any] = {"band": band, "tmin": options.window[0], "tmax": options.window[1]}
    reading = {name: getattr(options, name) for name in ("exclude", "marker", "stream", "sfreq")}
    events = _events(options.events)
    if options.demo:
        epochs = load("simulated-mi", 1, n_trials=80, n_sessions=1, **window)
    else:
        epochs = read_recording(options.files, events, **window, **reading)
    return epochs, {
        "files": [Path(name).name for name in options.files],
        "events": events,
        "channels": options.channels,
        "method": options.method,
        "band": band,
        "window": options.window,
        "demo": options.demo,
        **reading,
    }


def _events(pairs: list[str] | None) -> dict[str, str] | None:
    """``T1=left`` names a class; a bare ``T1`` keeps the event's own name."""
    events: dict[str, str] = {}
    for pair in pairs or []:
        event, label = pair.rsplit("=", 1) if "=" in pair else (pair, pair)
        if not event or not label or events.setdefault(event, label) != label:
            raise ValueError(f"Expected each event once, as EVENT=CLASS (for example T1=left); got {pair!r}.")
    return events or None


def _record(result: Recommendation, settings: dict[str, Any]) -> dict[str, Any]:
    """The content of result.json; accuracies are fractions, as in scikit-learn."""
    record: dict[str, Any] = {"format_version": RESULT_FORMAT_VERSION, "channels": result.channels}
    for key, estimate in {
        "": result.accuracy,
        **{f"_{key}": each for key, each in result.baselines.items()},
    }.items():
        record[f"accuracy{key}"] = estimate.value / 100
        record[f"accuracy{key}_interval"] = [estimate.low / 100, estimate.high / 100]
    return record | {
        "chance": result.chance / 100,
        "decodable": bool(result.decodable),
        "source": result.info["description"],
        "trials": result.trials,
        "n_folds": result.n_folds,
        "frequency": dict(zip(result.info["ch_names"], result.frequency.tolist(), strict=True)),
        "curve": [
            {"n_channels": row.n_channels, "accuracy": row.accuracy / 100}
            for row in result.curve.itertuples()
        ],
        "settings": settings,
        "versions": {name: version(name) for name in ("sparsebci", "numpy", "scipy", "scikit-learn", "mne")},
    }
