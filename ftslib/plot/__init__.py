"""Figures. Each function draws on the ``ax`` that it is given, or on a new one, and returns it."""

from ftslib.plot.automatic import outlook, track_record
from ftslib.plot.curves import component_effect, rainbow
from ftslib.plot.dependence import autocorrelation
from ftslib.plot.forecasts import bands, ffpe_surface, forecast
from ftslib.plot.outliers import boxplot
from ftslib.plot.posteriors import log_variance, surface
from ftslib.plot.sliders import slider
from ftslib.plot.style import COLOURS, use_style

__all__ = [
    "COLOURS",
    "autocorrelation",
    "bands",
    "boxplot",
    "component_effect",
    "ffpe_surface",
    "forecast",
    "log_variance",
    "outlook",
    "rainbow",
    "slider",
    "surface",
    "track_record",
    "use_style",
]
