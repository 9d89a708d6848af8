from . import data as data
from . import evaluation as evaluation
from .data import load as load
from .io.recording import read_recording as read_recording
from .methods._core.erp_chain import ERPFeatures as ERPFeatures
from .methods._core.weighted_svm import WeightedSVM as WeightedSVM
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
