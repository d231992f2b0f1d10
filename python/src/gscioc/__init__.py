"""Learns why people and vehicles move as they do, and predicts what they will do next.

`Game` declares, solves, samples and fits a game whose formulas are written with NumPy. `read`, `fit` and `explain`
work on recorded tracks.
"""

from . import _native
from ._errors import (
    Error,
    InvalidInput,
    ReadError,
    ResultWarning,
    TooLarge,
    TracingError,
    Undefined,
    Unsolved,
)
from ._formulas.derivatives import Derivatives
from ._formulas.functions import before, hinge_squared, rk4, sigmoid, softplus, wrap_angle
from ._formulas.geometry import Field, Polyline, Spline, Walls
from ._formulas.symbols import Symbol, SymbolArray, array
from ._games.declaring import Player
from ._games.estimating import Candidate, Estimate, Estimator, Posterior
from ._games.fitting import Fit, Likelihood, VaryingWeight
from ._games.game import Game
from ._games.report import Report, Slack, Violations
from ._games.sensors import Fitted, Observations, Prior, Sensor
from ._games.solution import Gradient, Policy, Solution
from ._games.trajectories import Scenario, Trajectories, Trajectory
from ._tracks.explaining import explain
from ._tracks.model import TrackModel, fit
from ._tracks.reading import Tracks, read

__version__ = _native.VERSION

__all__ = [
    "Candidate",
    "Derivatives",
    "Error",
    "Estimate",
    "Estimator",
    "Field",
    "Fit",
    "Fitted",
    "Game",
    "Gradient",
    "InvalidInput",
    "Likelihood",
    "Observations",
    "Player",
    "Policy",
    "Polyline",
    "Posterior",
    "Prior",
    "ReadError",
    "Report",
    "ResultWarning",
    "Scenario",
    "Sensor",
    "Slack",
    "Solution",
    "Spline",
    "Symbol",
    "SymbolArray",
    "TooLarge",
    "TracingError",
    "TrackModel",
    "Tracks",
    "Trajectories",
    "Trajectory",
    "Undefined",
    "Unsolved",
    "VaryingWeight",
    "Violations",
    "Walls",
    "array",
    "before",
    "explain",
    "fit",
    "hinge_squared",
    "read",
    "rk4",
    "sigmoid",
    "softplus",
    "wrap_angle",
]

# A pickle names a class by its module, and must open after the private ones have moved.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
