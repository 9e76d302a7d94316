"""The report of a steady seepage."""

from collections.abc import Iterator
from functools import partial

from fem_slope.analyses.seepage import Seepage
from fem_slope.case.model import Case
from fem_slope.ground.seepage.flow import Flow
from fem_slope.report.content import Chapter, Picture, Report, Table, number
from fem_slope.report.figures.section import section_height
from fem_slope.report.figures.water import CHANNELS, draw_flow_net, draw_pore_pressure, head_drop
from fem_slope.report.files.formats import csv_text

LITRES_A_DAY = 86_400_000  # in a cubic metre a second


def compose(result: Seepage) -> Report:
    case, flow = result.case, result.flow
    pressure = Picture(
        "pore-pressure",
        "The pore pressure. Suction above the free surface is taken as zero.",
        partial(draw_pore_pressure, case=case, flow=flow),
        section_height(case) - 0.3,
    )
    chapters = [
        Chapter("Flow net", [flow_net(case, flow)]),
        Chapter("Pore pressure", [pressure]),
        Chapter("Inputs", list(_inputs(result))),
    ]
    x, y = flow.mesh.points.T
    heads = {
        "x": x,
        "y": y,
        "head": flow.head,
        "pore_pressure": case.water_weight * flow.pressure_head.clip(0),
    }
    files = {
        "heads.csv": partial(csv_text, heads | {"inflow": flow.inflow}),
        "water-table.csv": partial(csv_text, dict(zip("xy", result.table.T, strict=True))),
    }
    return Report(case.title or "Steady seepage", list(_findings(result)), _monitors(result), chapters, files)


def flow_net(case: Case, flow: Flow) -> Picture:
    caption = "The water stands still."
    if flow.inflow.any():
        caption = (
            f"The flow net. The head falls by {head_drop(flow):.3g} m from one line to the next, and each "
            f"of the {CHANNELS} channels carries the same flow. The cells are not squares."
        )
    return Picture(
        "flow-net", caption, partial(draw_flow_net, case=case, flow=flow), section_height(case) - 0.1
    )


def discharge_note(flow: Flow) -> str:
    if not (discharge := flow.discharge):
        return "No water flows: it stands at one level, and has nowhere lower to leave."
    return (
        f"The discharge is {discharge:.4g} m³/s for each metre of length, or "
        f"{float(f'{LITRES_A_DAY * discharge:.3g}'):,g} litres a day."
    )


def _findings(result: Seepage) -> Iterator[str]:
    yield discharge_note(result.flow)
    if result.exit_height is not None:
        yield f"Water leaves into the air or a drain up to y = {result.exit_height:z.2f}."
    if result.exit_point is not None:
        x, y = result.exit_point
        yield (
            f"The greatest exit gradient, over the last {result.exit_depth:.2g} m, is "
            f"{number(result.exit_gradient, 2)}, at ({x:z.1f}, {y:z.1f})."
        )


def _monitors(result: Seepage) -> Table | None:
    rows = [
        [name, "dry" if each.head is None else number(each.head), number(each.pore_pressure, 1)]
        for name, each in result.monitors.items()
    ]
    return Table(["Monitor", "Total head (m)", "Pore pressure (kPa)"], rows) if rows else None


def _inputs(result: Seepage) -> Iterator[str | Table]:
    case = result.case
    assert case.seepage is not None
    given = {name: each.permeabilities for name, each in case.materials.items()}
    yield Table(
        ["Material", "Horizontal permeability (m/s)", "Vertical (m/s)"],
        [[name, *(f"{value:.3g}" for value in values)] for name, values in given.items() if values],
    )
    lines = [(f"Head of {each.head:g} m", each.along) for each in case.seepage.heads]
    lines += [("Seepage face", each) for each in case.seepage.faces or ()]
    rows = [
        [label, "({:g}, {:g})".format(*path[0]), "({:g}, {:g})".format(*path[-1])] for label, path in lines
    ]
    rest = "The rest of the ground is a seepage face. " * (case.seepage.faces is None)
    yield Table(["Boundary", "From", "To"], rows, f"{rest}No water crosses the rest of the outline.")
    yield (
        f"The mesh has {len(result.flow.mesh.triangles):,} three-node triangles, refined at the free "
        f"surface and where the flow bends. The outflow is {result.outflow:.4g} m³/s."
    )
