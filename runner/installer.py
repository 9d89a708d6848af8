"""Install packages with uv, under the user's pip settings, or else with pip. Standard library only.

uv is several times faster, but reads neither pip.conf nor the PIP_ variables. So pip is asked for its
settings, and they are translated. One that has no translation leaves the work to pip, as does any
failure of uv. uv.toml is not read, nor any UV_ variable but those for its cache.
"""

from __future__ import annotations

import ast
import os
import platform
import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from . import Failure

COMPILED = "numpy,scipy,h5py,scikit-learn,pandas,matplotlib"  # building these takes compilers and an hour
SECTIONS = ("global", "install", ":env:")  # those that `pip install` reads, weakest first
# pip's setting -> the variables that tell uv. Addresses may hold passwords, so they are not arguments.
VARIABLES = {
    "index-url": ["UV_DEFAULT_INDEX"],
    "extra-index-url": ["UV_EXTRA_INDEX_URL"],
    "proxy": ["HTTP_PROXY", "HTTPS_PROXY", "http_proxy", "https_proxy"],
    "cert": ["SSL_CERT_FILE"],
    "client-cert": ["SSL_CLIENT_CERT"],
    "timeout": ["UV_HTTP_TIMEOUT"],
    "retries": ["UV_HTTP_RETRIES"],
    "cache-dir": ["UV_CACHE_DIR"],
}
# pip's setting -> the option that uv takes once for each of its values.
LISTS = {"find-links": "--find-links", "constraint": "--constraints", "trusted-host": "--allow-insecure-host"}
SYNONYMS = {"default-timeout": "timeout", "pypi-url": "index-url"}
# These change neither what is installed into a virtual environment, nor where it comes from.
HARMLESS = {
    "break-system-packages",
    "config-file",
    "disable-pip-version-check",
    "no-color",
    "no-input",
    "no-python-version-warning",
    "no-warn-script-location",
    "progress-bar",
    "quiet",
    "require-virtualenv",
    "root-user-action",
    "verbose",
}
UV_STORAGE = ("UV_CACHE_DIR", "UV_LINK_MODE", "UV_NO_CACHE")  # the only UV_ variables that are passed on
TRUE = ("1", "on", "t", "true", "y", "yes")


class Untranslatable(Exception):
    """A setting of pip's that uv would not obey."""


def install_with_uv(python: Path, arguments: Sequence[str], pins: Path) -> bool:
    """Install `arguments` into the environment of `python`; say why not, if that cannot be done."""
    try:
        options, variables = uv_settings(pip_settings(python))
    except Untranslatable as setting:
        print(f"uv cannot follow pip's setting {setting}.")
        return False
    # pip fetches uv, so that it too comes from the user's own index.
    fetch = [*_pip_install(python), "--only-binary", ":all:", "-c", str(pins), "uv"]
    if subprocess.call(fetch, stderr=subprocess.DEVNULL):
        print("The faster installer, uv, is not to be had.")
        return False
    command = [str(python), "-m", "uv", "pip", "install", "--quiet", "--python", str(python), *options]
    command += ["--only-binary", COMPILED, "--constraints", pins.name, *arguments]
    # uv splits the path of a constraints file at spaces, so the pins are named from their own folder.
    if subprocess.call(command, env=variables, cwd=pins.parent):
        print("uv could not install the packages.")
        return False
    return True


def install_with_pip(python: Path, arguments: Sequence[str], pins: Path) -> None:
    """Install `arguments` into the environment of `python`, or raise a Failure that names the cause."""
    log = python.parents[1] / "pip.log"
    log.unlink(missing_ok=True)
    options = ["--only-binary", COMPILED, "--log", str(log), "-c", str(pins)]
    if subprocess.call([*_pip_install(python), *options, *arguments]):
        raise Failure(f"pip could not install the packages. {_cause(log)}")
    log.unlink(missing_ok=True)


def pip_settings(python: Path) -> dict[str, str]:
    """What `pip install` would take from its configuration files and the PIP_ variables."""
    listing = subprocess.run(
        [str(python), "-m", "pip", "config", "list"],
        env={**os.environ, "PIP_QUIET": "0", "PIP_VERBOSE": "0", "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
    )
    if listing.returncode:
        raise Untranslatable("file, which pip cannot read either")
    return parse_settings(listing.stdout)


def parse_settings(listing: str) -> dict[str, str]:
    """The settings that count, from lines such as ``global.timeout='60'``."""
    sections: dict[str, dict[str, str]] = {section: {} for section in SECTIONS}
    for section, name, quoted in re.findall(r"(?m)^([^.\s]+)\.([^=\s]+)=(['\"].*['\"])\s*$", listing):
        name, value = SYNONYMS.get(name, name), ast.literal_eval(quoted).strip()
        # Some versions of pip list each file's value, and not which of them wins.
        if section in sections and value and sections[section].setdefault(name, value) != value:
            raise Untranslatable(f"{name}, which is set twice")
    return {name: value for section in sections.values() for name, value in section.items()}


def uv_settings(settings: Mapping[str, str]) -> tuple[list[str], dict[str, str]]:
    """The options and the environment with which uv does what pip would do under `settings`."""
    # Like pip: no uv.toml, the system's certificates, and the best version among all indexes.
    options = ["--no-config", "--system-certs", "--index-strategy", "unsafe-best-match"]
    variables = {
        name: value for name, value in os.environ.items() if name in UV_STORAGE or not name.startswith("UV_")
    }
    if bundle := os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE"):
        variables["SSL_CERT_FILE"] = bundle

    for name, value in settings.items():
        if name in VARIABLES:
            variables |= dict.fromkeys(VARIABLES[name], _variable(name, value))
        elif name in LISTS:
            options += [f"{LISTS[name]}={_list_entry(name, each)}" for each in value.split()]
        elif name == "no-index":
            options += ["--no-index"] if value.lower() in TRUE else []
        elif name == "no-cache-dir":  # pip takes any value for yes
            options.append("--no-cache")
        elif name not in HARMLESS:
            raise Untranslatable(name)
    return options, variables


def _variable(name: str, value: str) -> str:
    if name == "cache-dir":
        return str(Path(value, "uv").expanduser().absolute())
    if name in ("cert", "client-cert"):
        return _absolute(value)
    if name == "timeout":
        return value.partition(".")[0]  # whole seconds
    return " ".join(value.split())


def _list_entry(name: str, value: str) -> str:
    return value if name == "trusted-host" or "://" in value else _absolute(value)


def _absolute(path: str) -> str:
    return str(Path(path).expanduser().absolute())


def _pip_install(python: Path) -> list[str]:
    return [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]


def _cause(log: Path) -> str:
    """Tell from pip's log whether the network, the disk, the Python or a missing wheel is at fault.

    pip has one exit status for them all. Only the advice depends on this.
    """
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    no_wheel = r"No matching distribution found for|Failed building wheel for|user requested \(constraint\)"
    missing = re.search(rf"(?:{no_wheel}) (\S+)", text)
    python = f"Python {platform.python_version()}"
    if "No space left" in text:
        return "The disk is full. Free 2 GB and run this again."
    if re.search(r"ConnectionError|ConnectTimeout|ReadTimeout|ProxyError|SSLError", text):
        return "It could not reach the package index. Check the network and run this again."
    if refused := re.search(r"Package '(.+)' requires a different Python: .* not in '(.+)'", text):
        return f"{refused[1]} needs Python {refused[2]}. Install such a Python, and set PYTHON to its path."
    if missing and (needed := _python_needed(missing[1], text)):
        return f"{missing[1]} needs Python {needed}. Install such a Python, and set PYTHON to its path."
    if missing:
        return (
            f"It found no wheel of {missing[1]} for {python} on {platform.system()} ({platform.machine()}). "
            "Either your package index lacks it, or this system is not among those in docs/commands.md. "
            'Run pip install -e ".[notebooks]" in an environment of your own, and add --current-env.'
        )
    return f"Its reason is above, and in full in {log}."


def _python_needed(pin: str, log: str) -> str:
    """The Python that `pin` asks for, if pip passed over its files for that reason."""
    file = "[-_.]".join(re.split(r"==|[-_.]", pin))
    found = re.search(rf"(?i)requires a different Python \(\S+ not in: '(.+?)'\).*/{file}[-.]", log)
    return found[1] if found else ""
