"""Keep Python's collector off what imports and compiling leave behind, in a process of our own.

They make a great many objects that last. It would spend a fifth of a short command on searching them, half of
that on the way out.
"""

import atexit
import gc


def collect_seldom() -> None:
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)


def resume_collecting() -> None:
    """If it was switched off for the imports: what they have made is there to stay."""
    if not gc.isenabled():
        gc.freeze()
        gc.enable()
