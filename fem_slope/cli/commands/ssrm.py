from fem_slope.cli.common import AsJson, CaseFile, Out, Overrides, finish, open_case


def command(case: CaseFile, overrides: Overrides = None, out: Out = None, as_json: AsJson = False) -> None:
    """Factor of safety by finite-element strength reduction."""
    opened = open_case(case, overrides)
    from fem_slope.analyses.strength_reduction import strength_reduction

    finish(lambda: strength_reduction(opened), out, as_json)
