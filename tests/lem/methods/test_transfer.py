from math import cos, radians, sin, tan

import numpy as np
import pytest
import shapely

import fem_slope
from fem_slope import Case, InputError, limit_equilibrium

BLOCKS = [(500, 25, 11.03), (900, 10, 10.15), (700, 22, 10.79)]
"""W, θ and l of a worked examination question, from the head down, with c = 10 and φ = 10°."""


def of_blocks(blocks):
    """Each block is a material of its own, with the unit weight that gives it its weight."""
    legs = [[length * cos(radians(angle)), length * sin(radians(angle))] for _, angle, length in blocks[::-1]]
    base = np.vstack([[0, 0], np.cumsum(legs, axis=0)])
    top = base + np.outer([0, *[4] * (len(blocks) - 1), 0], [0, 1])
    strength = {"cohesion": 10, "friction_angle": 10}
    materials = {"bed": {"unit_weight": 20, "cohesion": 900, "friction_angle": 40}}
    regions = [{"material": "bed", "polygon": [*base.tolist(), [float(base[-1, 0]), -5], [0, -5]]}]
    for row, (weight, _, _) in enumerate(blocks[::-1]):
        shape = shapely.Polygon([base[row], base[row + 1], top[row + 1], top[row]]).simplify(0)
        materials[f"block {row}"] = strength | {"unit_weight": weight / shape.area}
        regions.append({"material": f"block {row}", "polygon": list(shape.exterior.coords)[:-1]})
    return Case(materials=materials, regions=regions, surface={"polyline": base.tolist()})


def by_hand(blocks, fs, explicit, kh=0):
    thrusts, friction = [0], tan(radians(10))
    for (weight, angle, length), (_, above, _) in zip(blocks, [blocks[0], *blocks], strict=False):
        turn, angle = radians(above - angle), radians(angle)
        driving = weight * (sin(angle) + kh * cos(angle))
        resisting = 10 * length + weight * (cos(angle) - kh * sin(angle)) * friction
        passed = max(thrusts[-1], 0) * (cos(turn) - sin(turn) * friction / (1 if explicit else fs))
        thrusts.append(passed + (fs * driving - resisting if explicit else driving - resisting / fs))
    return thrusts[1:]


def test_the_worked_thrusts(facing):
    result = limit_equilibrium(facing.turn(of_blocks(BLOCKS)), "transfer-explicit", required_fs=1.15)
    assert result.thrust == pytest.approx([52.8, -29.5, 79.2], abs=0.2)
    assert result.blocks["weight"] == pytest.approx([500, 900, 700])


@pytest.mark.parametrize("form", ["implicit", "explicit"])
@pytest.mark.parametrize("seed", range(5))
def test_any_blocks_hand_down_as_by_hand(form, seed):
    generator = np.random.default_rng(seed)
    blocks = generator.uniform([300, 0, 6], [1200, 40, 12], (5, 3)).tolist()
    case, explicit = of_blocks(blocks).updated({"pseudo_static.kh": 0.05}), form == "explicit"
    result = limit_equilibrium(case, f"transfer-{form}", required_fs=1.3)
    assert result.thrust == pytest.approx(by_hand(blocks, 1.3, explicit, 0.05), abs=1e-3)
    assert by_hand(blocks, result.fs, explicit, 0.05)[-1] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("name", ["fredlund-krahn-piezometric", "baker-1-power"])
def test_on_a_smooth_surface_the_implicit_form_is_near_spencers(drawn, name):
    case = drawn(name)
    found, spencer = (
        limit_equilibrium(case, method, "circular") for method in ("transfer-implicit", "spencer")
    )
    assert found.fs == pytest.approx(spencer.fs, rel=0.025)
    assert not any("Spencer" in note for note in found.warnings)


def test_the_command_gives_the_table_and_the_curve(cli, root, tmp_path):
    case = root / "fem_slope" / "published" / "transfer-three-blocks.toml"
    found = cli("lem", case, "--method", "transfer-explicit", "--required-fs", 1.3, "--json", "--out", "out")
    # From the printed T, R and ψ, of which ψ has two figures.
    assert found.json["thrust"] == pytest.approx([445.6, 908.8, 145.9], abs=4)
    assert "lose thrust at each sharp bend" in found.err
    assert (tmp_path / "out" / "figures" / "thrust.svg").exists()
    assert fem_slope.load_result("out").thrust == tuple(found.json["thrust"])


@pytest.mark.parametrize(("method", "fs"), [("spencer", 1.3), ("all", 1.3), ("transfer-implicit", 0)])
def test_a_required_fs_needs_a_transfer_method_and_a_value(method, fs):
    with pytest.raises(InputError, match="required_fs"):
        limit_equilibrium(of_blocks(BLOCKS), method, required_fs=fs)
