"""Sparse spatial filters, channel selection and regression filters for EEG brain-computer interfaces."""

from importlib.metadata import version

from .data import load, read_recording
from .methods.arvaneh import ArvanehSCSP
from .methods.csp import CSP
from .methods.selection import ChannelSelector
from .methods.shin import SRC, FFTFeatures
from .methods.spueler import CCAFilter, RegressionFilter
from .methods.yong import YongSCSP
from .methods.zhou import SDPCSP

__version__ = version("sparsebci")
__all__ = [
    "CSP",
    "SDPCSP",
    "SRC",
    "ArvanehSCSP",
    "CCAFilter",
    "ChannelSelector",
    "FFTFeatures",
    "RegressionFilter",
    "YongSCSP",
    "load",
    "read_recording",
]
