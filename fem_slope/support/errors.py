"""The two ways in which an analysis declines to give an answer."""


class InputError(ValueError):
    """The input is wrong. The message says where, and what to do."""


class ConvergenceError(RuntimeError):
    """The analysis found no solution."""


class CollapseError(ConvergenceError):
    """The slope cannot stand under its static loads."""
