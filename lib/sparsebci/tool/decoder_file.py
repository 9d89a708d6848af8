"""Find, read and check a decoder.json, which docs/selection-reference.md describes. It is never run."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from ..io.epoching import Window

FILE_NAME = "decoder.json"
FORMAT_VERSION = 2
SELECT_AGAIN = "Run `sparsebci select` on the training recordings again, with --overwrite or another --out."


def read_decoder_file(report: str | os.PathLike) -> dict[str, Any]:
    """The attributes of the `Decoder` that is saved in a report's folder, or in the file given."""
    path = _find(Path(report).expanduser())
    try:
        content = json.loads(path.read_bytes())
        version = content["format_version"]
        if not (isinstance(version, int) and version > FORMAT_VERSION):
            return _attributes(content)
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:150]
        raise ValueError(
            f"{path} is damaged, or is no decoder ({cause}). Restore it from a copy. Or: {SELECT_AGAIN}"
        ) from error
    raise ValueError(
        f"{path} has format version {version}, and this sparsebci reads up to version {FORMAT_VERSION}. "
        f"Upgrade sparsebci. Or: {SELECT_AGAIN}"
    )


def _find(path: Path) -> Path:
    if path.is_dir():
        path /= FILE_NAME
    elif path.name in ("result.json", "report.html"):
        path = path.with_name(FILE_NAME)
    if path.name == FILE_NAME and not path.exists() and path.with_name("result.json").exists():
        raise FileNotFoundError(
            f"{path.parent} holds a report but no {FILE_NAME}: earlier versions saved no decoder. "
            f"{SELECT_AGAIN}"
        )
    if not path.exists():
        raise FileNotFoundError(f"There is no {path}. Give the folder that `sparsebci select` wrote.")
    if path.suffix.lower() != ".json":
        raise ValueError(f"{path} is no decoder. Give the folder that `sparsebci select` wrote.")
    return path


def _attributes(content: dict[str, Any]) -> dict[str, Any]:
    if content["format_version"] not in (1, 2):
        raise ValueError("format_version must be a whole number from 1")
    window = Window(content["band"], *_numbers(content, "window", 2).tolist())
    edges = [edge for edge in window.band or () if edge is not None]
    if np.any(np.diff([0, *edges]) <= 0):
        raise ValueError("band must rise from above 0 Hz")
    channels, classes = _names(content, "channels", 1), _names(content, "classes", 2)
    filters = _numbers(content, "filters", len(content["filters"]), len(channels))
    if not filters.any(axis=1).all():
        raise ValueError("a filter is all zeros")
    centre = spread = None
    if content["format_version"] == 2:
        centre = _numbers(content, "centre", len(channels), len(channels))
        np.linalg.cholesky(centre)  # raises a ValueError unless it is positive definite
        spread = float(_numbers(content, "spread"))
        if spread < 0:
            raise ValueError("spread must not be negative")
    return {
        "band": window.band and tuple(window.band),
        "tmin": window.tmin,
        "tmax": window.tmax,
        "ch_names_": channels,
        "classes_": np.array(classes),
        "filters_": filters,
        "coef_": _numbers(content, "weights", len(classes), len(filters)),
        "intercept_": _numbers(content, "offsets", len(classes)),
        "amplitudes_": _numbers(content, "amplitudes", len(channels)),
        "centre_": centre,
        "spread_": spread,
        "about_": _about(dict(content["about"])),
    }


def _about(about: dict[str, Any]) -> dict[str, Any]:
    if about:
        about["accuracy"] = float(_numbers(about, "accuracy"))
        about["accuracy_interval"] = _numbers(about, "accuracy_interval", 2).tolist()
        about["files"], about["events"] = list(about["files"]), dict(about["events"])
    if "balanced_accuracy" in about:
        about["balanced_accuracy"] = float(_numbers(about, "balanced_accuracy"))
        about["balanced_accuracy_interval"] = _numbers(about, "balanced_accuracy_interval", 2).tolist()
    if "sfreq" in about:
        about["sfreq"] = float(_numbers(about, "sfreq"))
    if "fingerprints" in about:
        about["fingerprints"] = list(about["fingerprints"])
    return about


def _names(content: dict[str, Any], key: str, fewest: int) -> list[str]:
    values = content[key]
    are_names = isinstance(values, list) and all(isinstance(each, str) for each in values)
    if not are_names or len(set(values)) < max(fewest, len(values)):
        raise ValueError(f"{key} must list different names")
    return values


def _numbers(content: dict[str, Any], key: str, *shape: int) -> np.ndarray:
    values = np.array(content[key], dtype=float)
    if values.shape != shape or not (np.abs(values) < 1e100).all():
        raise ValueError(f"{key} must be numbers of shape {shape}")
    return values
