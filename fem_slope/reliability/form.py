"""The first-order reliability method."""

from dataclasses import dataclass, replace

import numpy as np

from fem_slope.reliability.estimate import Estimate, LimitState, evaluate, require_random
from fem_slope.reliability.intervals import normal_tail
from fem_slope.reliability.systems import union_of_planes
from fem_slope.reliability.variables import Variables
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import ConvergenceError

_STEP_LENGTHS = 0.5 ** np.arange(10)
_ROWS_AT_ONCE = 256
_ADVICE = "use the monte-carlo sampler, which needs no design point"


class _FlatError(ConvergenceError):
    """The margin does not change at the median values."""


@dataclass(frozen=True)
class Form:
    """Find the most probable failing point, and take the limit state as a plane there.

    This is the Hasofer-Lind iteration with a line search. It is exact for a margin that is
    linear in the underlying normals. It sees one mode of failure, unless the limit state lists
    its `modes`: then each has its own plane, and the probability is that of passing any. `step`
    (of the central differences) and `tolerance` are in standard deviations.
    """

    step: float = 0.02
    tolerance: float = 1e-3
    iterations: int = 100

    def __call__(self, variables: Variables, limit_state: LimitState) -> Estimate:
        require_random(variables)
        modes = getattr(limit_state, "modes", ())
        if len(modes) < 2:
            return self._plane(variables, limit_state)[0]
        planes, notes = [], []
        for number, mode in enumerate(modes, 1):
            try:
                planes.append(self._plane(variables, mode))
            except _FlatError:  # nothing random acts on it
                continue
            except ConvergenceError as error:
                if number == 1:
                    raise
                notes.append(f"Mechanism {number} is left out, so the probability may be too low. {error}.")
        if not planes:
            return self._plane(variables, limit_state)[0]
        likeliest = max((estimate for estimate, _ in planes), key=lambda estimate: estimate.pf)
        chances = np.array([estimate.pf for estimate, _ in planes])
        pf = union_of_planes(chances, np.array([normal for _, normal in planes]))
        evaluations = sum(estimate.evaluations for estimate, _ in planes)
        convergence = np.vstack([likeliest.convergence, [evaluations, pf, pf, pf]])
        return replace(
            likeliest, pf=pf, evaluations=evaluations, convergence=convergence, warnings=tuple(notes)
        )

    def _plane(self, variables: Variables, limit_state: LimitState) -> tuple[Estimate, Floats]:
        """The estimate for one mode, and the unit normal that points into failure."""
        margin_at = _CountedMargin(variables, limit_state)
        point: Floats = np.zeros(variables.size)
        margin = float(margin_at(point[None])[0])
        history: list[tuple[float, ...]] = []
        for _ in range(self.iterations):
            gradient = self._gradient(margin_at, point)
            slope = float(np.linalg.norm(gradient))
            if not np.isfinite(margin + slope) or slope == 0:
                cause = "no longer changes" if slope == 0 else "could not be solved"
                flat = slope == 0 and margin > 0 and not history
                raise (_FlatError if flat else ConvergenceError)(
                    f"FORM did not converge: the limit state {cause} at "
                    f"{np.linalg.norm(point):.2f} deviations from the median values; {_ADVICE}"
                )
            beta = float(margin - gradient @ point) / slope
            history.append((margin_at.evaluations, *[normal_tail(beta)] * 3))
            target = -beta * gradient / slope
            # An error along the limit surface changes the index only at second order.
            drift = abs(float(np.linalg.norm(point)) - abs(beta))
            if max(abs(margin) / slope, drift) < self.tolerance:
                break
            point, margin = _line_search(margin_at, point, target, slope)
        else:
            raise ConvergenceError(
                f"FORM did not converge in {self.iterations} iterations, as happens when the "
                f"limit state has a kink or several modes of failure; {_ADVICE}"
            )
        values = variables.transform(target[None])
        mean = float(evaluate(limit_state, variables.means[None])[0])
        estimate = Estimate(
            pf=normal_tail(beta),
            evaluations=margin_at.evaluations + 1,
            margin_mean=mean,
            margin_std=float(np.linalg.norm(self._gradient(margin_at, 0 * point))),
            failed_values=values,
            convergence=np.array(history),
            design_point={name: float(values[0, variables.columns(name)].mean()) for name in variables.names},
            sensitivities=variables.sensitivities(gradient),
        )
        return estimate, -gradient / slope

    def _gradient(self, margin_at: LimitState, point: Floats) -> Floats:
        parts = []
        for start in range(0, len(point), _ROWS_AT_ONCE):
            steps = self.step * np.eye(min(_ROWS_AT_ONCE, len(point) - start), len(point), start)
            above, below = np.split(margin_at(np.vstack([point + steps, point - steps])), 2)
            with np.errstate(invalid="ignore"):
                parts.append((above - below) / (2 * self.step))
        return np.concatenate(parts)


@dataclass
class _CountedMargin:
    """The limit state as a function of the independent normals."""

    variables: Variables
    limit_state: LimitState
    evaluations: int = 0

    def __call__(self, normals: Floats) -> Floats:
        self.evaluations += len(normals)
        return evaluate(self.limit_state, self.variables.transform(normals))


def _line_search(
    margin_at: _CountedMargin, point: Floats, target: Floats, slope: float
) -> tuple[Floats, float]:
    """The best step toward `target`, by the merit |u|^2 / 2 + penalty |margin|."""
    distance = float(np.linalg.norm(target - point))
    # A far target comes from a nearly flat margin, and would overflow a lognormal.
    trials = point + np.outer(_STEP_LENGTHS * min(1.0, 10 / distance), target - point)
    margins = margin_at(trials)
    penalty = 2 * max(np.linalg.norm(point), np.linalg.norm(target)) / slope
    merit = 0.5 * np.square(trials).sum(axis=1) + penalty * abs(margins)
    best = int(np.argmin(np.nan_to_num(merit, nan=np.inf)))
    return trials[best], float(margins[best])
