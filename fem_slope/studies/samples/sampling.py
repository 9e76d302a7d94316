"""Choose the samples of a study and have them solved: all at once, or level by level."""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from fem_slope.case.section import Triangulation
from fem_slope.reliability.levels import Levels, check_size, descend
from fem_slope.reliability.sequences import extensible_normals
from fem_slope.reliability.variables import Variables
from fem_slope.studies.execution.jobs import Job, Outcome, Runner
from fem_slope.studies.execution.store import Store, digest
from fem_slope.studies.samples.batch import displacement_of, form_batches, solve_batch
from fem_slope.studies.samples.plan import LEVELS, Plan, Quake
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import ConvergenceError
from fem_slope.support.progress import Advance

# Apart from the streams of the replicates, which are numbered from 0.
_FIELD_STREAM, _MOTION_STREAM = 2**31, 2**31 + 2


class Sampled(NamedTuple):
    """The stored runs under one earthquake, and how they were drawn."""

    runs: list[str]
    replicate: Ints | None = None
    levels: Levels | None = None


class _Sampling:
    def __init__(self, plan: Plan, mesh: Triangulation, variables: Variables, store: Store) -> None:
        self.plan, self.store, self.computed = plan, store, 0
        # The standard normals that a sample's soil takes; the first are one for each variable.
        self.size, self.leading = variables.size, len(variables)
        self.seed = plan.base.reliability.seed
        self._slope = pickle.dumps((plan.base, mesh, plan.sampling == "subset"))

    def job(self, quake: Quake, runs: Sequence[str], normals: Floats) -> Job:
        """The normals of each sample's soil are followed by those of its motion."""
        own = [quake.source.shaking(row[self.size :]) for row in normals] if quake.source else []
        return Job(tuple(runs), solve_batch, (self._slope, quake.shaking, own, normals[:, : self.size]))


class PlainSampling(_Sampling):
    """The same samples serve every earthquake. Each depends on its number alone, so more can be added."""

    def sample(self, others: dict[str, Job]) -> list[Sampled]:
        """The `others` share the workers."""
        plan = self.plan
        leading, replicate = extensible_normals(plan.sampling, plan.count, self.leading, self.seed)

        def jobs(missing: set[str]) -> Iterator[Job]:
            for quake in plan.quakes:
                if quake.frozen_run in missing:  # the longest, which would otherwise end alone
                    yield others[quake.frozen_run]
                needed = [sample for sample in range(plan.count) if quake.run(sample) in missing]
                for batch in form_batches(plan.base, leading, needed):
                    normals = np.array([self._normals(quake, sample, leading[sample]) for sample in batch])
                    yield self.job(quake, list(map(quake.run, batch)), normals)

        names = [[quake.run(sample) for sample in range(plan.count)] for quake in plan.quakes]
        every = [name for runs in names for name in runs]
        self.computed = len(self.store.complete([*every, *others], jobs).difference(others))
        self.store.require_some_result(every)
        return [
            Sampled(runs, replicate if plan.is_random(quake) else None)
            for runs, quake in zip(names, plan.quakes, strict=True)
        ]

    def _normals(self, quake: Quake, number: int, leading: Floats) -> Floats:
        detail = np.random.default_rng([self.seed, _FIELD_STREAM, number])
        motion = np.random.default_rng([self.seed, _MOTION_STREAM, number, _motion_seed(quake)])
        return np.r_[
            leading,
            detail.standard_normal(self.size - len(leading)),
            motion.standard_normal(_motion_size(quake)),
        ]


class SubsetSampling(_Sampling):
    """The chains are walked anew on each call, from the seed. A run is stored under a digest of its normals,
    so a study that was stopped finds again all that it had solved."""

    def sample(self, others: dict[str, Job]) -> list[Sampled]:
        with ExitStack() as self._workers:
            self._runner: Runner | None = None
            sampled = list(map(self._descend, self.plan.quakes))
            if missing := self.store.missing(list(others)):
                self._run((others[name] for name in sorted(missing)), lambda _: None)
        return sampled

    def _descend(self, quake: Quake) -> Sampled:
        plan, study = self.plan, self.plan.study
        runs: list[str] = []
        monitor = list(plan.base.monitors).index(study.monitor) if study.monitor else None

        def solve(normals: Floats, advance: Advance) -> tuple[Floats, np.ndarray]:
            names = self._solve(quake, normals, advance)
            if not runs:
                self.store.require_some_result(names)
            runs.extend(names)
            outcomes = (self._outcome(name) for name in names)
            severity, moved = np.array(
                [(_severity(each, monitor), displacement_of(each, monitor)) for each in outcomes]
            ).T
            return -severity, ~(moved <= plan.limits[-1])

        dimensions = self.size + _motion_size(quake)
        check_size(plan.count, dimensions, "study.samples")
        seed = [self.seed, _motion_seed(quake)]
        levels = descend(solve, dimensions, plan.count, seed, study.levels or LEVELS, quake.title)
        return Sampled(runs, levels=levels)

    def _solve(self, quake: Quake, normals: Floats, advance: Advance) -> list[str]:
        names = [f"{quake.key}-{digest(row)}" for row in normals]
        missing = self.store.missing(names)
        # A batch is solved again whole: alone, a sample would round differently, and might turn its chain.
        batches = form_batches(self.plan.base, normals[:, : self.leading], list(range(len(names))))
        batches = [batch for batch in batches if any(names[row] in missing for row in batch)]
        advance(len(names) - sum(map(len, batches)))
        if batches:
            self._run(
                (self.job(quake, [names[row] for row in batch], normals[batch]) for batch in batches), advance
            )
        self.computed += len(missing)
        return names

    def _run(self, jobs: Iterator[Job], advance: Advance) -> None:
        """On workers that stay from one step of the chains to the next."""
        self._runner = self._runner or self._workers.enter_context(
            self.store.execution.started(self.plan.count)
        )
        self.store.keep(self._runner(jobs), advance)

    def _outcome(self, name: str) -> Outcome:
        if (outcome := self.store[name]).get("cause") == "machine":
            raise ConvergenceError(
                f"a sample was lost, and the chains cannot go on without it: {outcome['message']}. "
                "Finished runs are kept, so repeat the command"
            )
        return outcome


def _severity(outcome: Outcome, monitor: int | None) -> float:
    """What has no displacement has failed every limit, and is the worst."""
    return outcome["severity"][-1 if monitor is None else monitor] if "severity" in outcome else np.inf


def _motion_size(quake: Quake) -> int:
    return quake.source.size if quake.source else 0


def _motion_seed(quake: Quake) -> int:
    return (quake.source and quake.case.motion and quake.case.motion.seed) or 0
