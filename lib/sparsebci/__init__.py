"""Sparse spatial filters, channel selection and regression filters for EEG brain-computer interfaces."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from . import _compat

_compat.install()

# Each name is imported when first used, so that `sparsebci --help` need not wait for MNE and scikit-learn.
_MODULES = {
    "CSP": "methods.csp",
    "SDPCSP": "methods.zhou",
    "SRC": "methods.shin",
    "ArvanehSCSP": "methods.arvaneh",
    "CCAFilter": "methods.spueler",
    "ChannelSelector": "methods.selection",
    "ERPFeatures": "methods._core.erp_chain",
    "FFTFeatures": "methods.shin",
    "RegressionFilter": "methods.spueler",
    "YongSCSP": "methods.yong",
    "load": "data",
    "load_decoder": "tool.decoder",
    "read_recording": "io.recording",
}

if TYPE_CHECKING:
    from .data import load as load
    from .io.recording import read_recording as read_recording
    from .methods._core.erp_chain import ERPFeatures as ERPFeatures
    from .methods.arvaneh import ArvanehSCSP as ArvanehSCSP
    from .methods.csp import CSP as CSP
    from .methods.selection import ChannelSelector as ChannelSelector
    from .methods.shin import SRC as SRC
    from .methods.shin import FFTFeatures as FFTFeatures
    from .methods.spueler import CCAFilter as CCAFilter
    from .methods.spueler import RegressionFilter as RegressionFilter
    from .methods.yong import YongSCSP as YongSCSP
    from .methods.zhou import SDPCSP as SDPCSP
    from .tool.decoder import load_decoder as load_decoder

    __version__: str
else:
    __all__ = list(_MODULES)

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return getattr(import_module(f".{_MODULES[name]}", __name__), name)
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name.isidentifier() and not name.startswith("_") and find_spec(f".{name}", __name__):
            return import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *_MODULES, "__version__"]
