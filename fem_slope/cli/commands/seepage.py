from fem_slope.cli.common import AsJson, CaseFile, Out, Overrides, finish, open_case


def command(case: CaseFile, overrides: Overrides = None, out: Out = None, as_json: AsJson = False) -> None:
    """Steady seepage: heads, discharge and a flow net."""
    opened = open_case(case, overrides)
    from fem_slope.analyses.seepage import seepage

    finish(lambda: seepage(opened), out, as_json)
