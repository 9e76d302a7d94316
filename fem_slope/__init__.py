"""Seismic stability and reliability of slopes.

The names here are the whole public API; the subpackages may change. Each loads on first use, so that
importing this package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fem_slope.support.version import VERSION

if TYPE_CHECKING:
    from fem_slope.analyses.check import Check as Check
    from fem_slope.analyses.check import check_case as check_case
    from fem_slope.analyses.design import Design as Design
    from fem_slope.analyses.design import design as design
    from fem_slope.analyses.failure_probability import FailureProbability as FailureProbability
    from fem_slope.analyses.failure_probability import failure_probability as failure_probability
    from fem_slope.analyses.laboratory import LaboratoryStatistics as LaboratoryStatistics
    from fem_slope.analyses.laboratory import laboratory_statistics as laboratory_statistics
    from fem_slope.analyses.limit_equilibrium import LimitEquilibrium as LimitEquilibrium
    from fem_slope.analyses.limit_equilibrium import limit_equilibrium as limit_equilibrium
    from fem_slope.analyses.motion_measures import MotionMeasures as MotionMeasures
    from fem_slope.analyses.motion_measures import motion_measures as motion_measures
    from fem_slope.analyses.recording import Step as Step
    from fem_slope.analyses.required_fs import RequiredFs as RequiredFs
    from fem_slope.analyses.required_fs import required_fs as required_fs
    from fem_slope.analyses.response import Response as Response
    from fem_slope.analyses.result import Result as Result
    from fem_slope.analyses.sliding_block import SlidingBlock as SlidingBlock
    from fem_slope.analyses.sliding_block import sliding_block as sliding_block
    from fem_slope.analyses.strength_reduction import StrengthReduction as StrengthReduction
    from fem_slope.analyses.strength_reduction import strength_reduction as strength_reduction
    from fem_slope.analyses.study.comparisons import Comparison as Comparison
    from fem_slope.analyses.study.entry import study as study
    from fem_slope.analyses.study.exceedance import Exceedance as Exceedance
    from fem_slope.analyses.study.sweep import Sweep as Sweep
    from fem_slope.analyses.time_history import TimeHistory as TimeHistory
    from fem_slope.analyses.time_history import time_history as time_history
    from fem_slope.analyses.verification import Verification as Verification
    from fem_slope.analyses.verification import verify as verify
    from fem_slope.case.model import Case as Case
    from fem_slope.case.reader import load_case as load_case
    from fem_slope.fem.laws import MaterialLaw as MaterialLaw
    from fem_slope.fem.laws import mohr_coulomb as mohr_coulomb
    from fem_slope.fem.mohr_coulomb import Soil as Soil
    from fem_slope.fem.mohr_coulomb import Stress as Stress
    from fem_slope.motion.readers import read_records as read_records
    from fem_slope.motion.shaking import Shaking as Shaking
    from fem_slope.reliability.estimate import Estimate as Estimate
    from fem_slope.reliability.form import Form as Form
    from fem_slope.reliability.fragility import fit_fragility as fit_fragility
    from fem_slope.reliability.samplers import MonteCarlo as MonteCarlo
    from fem_slope.reliability.samplers import WeightedUniform as WeightedUniform
    from fem_slope.reliability.variables import Variable as Variable
    from fem_slope.reliability.variables import Variables as Variables
    from fem_slope.report.folder import load_result as load_result
    from fem_slope.report.folder import save_result as save_result
    from fem_slope.slip.surface import SlipSurface as SlipSurface
    from fem_slope.support.errors import CollapseError as CollapseError
    from fem_slope.support.errors import ConvergenceError as ConvergenceError
    from fem_slope.support.errors import InputError as InputError

_HOMES = {
    "analyses.check": ["Check", "check_case"],
    "analyses.design": ["Design", "design"],
    "analyses.failure_probability": ["FailureProbability", "failure_probability"],
    "analyses.laboratory": ["LaboratoryStatistics", "laboratory_statistics"],
    "analyses.limit_equilibrium": ["LimitEquilibrium", "limit_equilibrium"],
    "analyses.motion_measures": ["MotionMeasures", "motion_measures"],
    "analyses.recording": ["Step"],
    "analyses.required_fs": ["RequiredFs", "required_fs"],
    "analyses.response": ["Response"],
    "analyses.result": ["Result"],
    "analyses.sliding_block": ["SlidingBlock", "sliding_block"],
    "analyses.strength_reduction": ["StrengthReduction", "strength_reduction"],
    "analyses.study.comparisons": ["Comparison"],
    "analyses.study.entry": ["study"],
    "analyses.study.exceedance": ["Exceedance"],
    "analyses.study.sweep": ["Sweep"],
    "analyses.time_history": ["TimeHistory", "time_history"],
    "analyses.verification": ["Verification", "verify"],
    "case.model": ["Case"],
    "case.reader": ["load_case"],
    "fem.laws": ["MaterialLaw", "mohr_coulomb"],
    "fem.mohr_coulomb": ["Soil", "Stress"],
    "motion.readers": ["read_records"],
    "motion.shaking": ["Shaking"],
    "reliability.estimate": ["Estimate"],
    "reliability.form": ["Form"],
    "reliability.fragility": ["fit_fragility"],
    "reliability.samplers": ["MonteCarlo", "WeightedUniform"],
    "reliability.variables": ["Variable", "Variables"],
    "report.folder": ["load_result", "save_result"],
    "slip.surface": ["SlipSurface"],
    "support.errors": ["CollapseError", "ConvergenceError", "InputError"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)
__version__ = VERSION


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'fem_slope' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"fem_slope.{_HOME_OF[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _notebook_view(result: "Result") -> str:
    from fem_slope.report.html import notebook_view

    return notebook_view(result)
