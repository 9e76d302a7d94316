import numpy as np
import pytest

from fem_slope import Case, ConvergenceError
from fem_slope.fem.solver import stepper as stepping
from fem_slope.lem.block import slide

G, DEPTH = 9.80665, 20
DENSITY, ROCK_DENSITY = 20 / G, 23 / G
# Wave speed over the square root of E / ρ, for shear and for pressure waves at ν = 0.3.
SPEED = {"horizontal": np.sqrt(1 / 2.6), "vertical": np.sqrt(0.7 / (1.3 * 0.4))}
SHEAR_FREQUENCY = SPEED["horizontal"] * np.sqrt(50_000 / DENSITY) / (4 * DEPTH)
FREE = {"dynamics.sides": "free-field"}
ABSORBING = FREE | {"dynamics.base": "compliant"}
RATIO = {"dynamics.rayleigh_frequencies": [SHEAR_FREQUENCY, 3 * SHEAR_FREQUENCY]}


def pulse(dt, duration, frequency):
    phase = (np.pi * frequency * (np.arange(round(duration / dt) + 1) * dt - 1.5 / frequency)) ** 2
    return 0.1 * (1 - 2 * phase) * np.exp(-phase)


def test_a_shear_column_rings_at_its_first_two_frequencies(layer, shake):
    dt, record = 0.004, pulse(0.004, 30, 3)
    displacement, *_ = shake(layer(FREE | RATIO | {"dynamics.damping_ratio": 0.02}), dt, record)
    frequency = np.fft.rfftfreq(2**17, dt)
    gain = np.abs(np.fft.rfft(displacement[:, 1, 0], 2**17)) / np.abs(np.fft.rfft(record, 2**17)).clip(1e-9)
    for mode in (SHEAR_FREQUENCY, 3 * SHEAR_FREQUENCY):
        near = np.abs(frequency / mode - 1) < 0.2
        assert frequency[near][gain[near].argmax()] == pytest.approx(mode, rel=0.005)


@pytest.mark.parametrize(
    ("changes", "ratio"),
    [({}, 0.05), ({"materials.soil.damping_ratio": 0.1}, 0.1), ({"dynamics.damped_strain": "elastic"}, 0.05)],
)
def test_damped_resonance(layer, shake, changes, ratio):
    omega, dt = 2 * np.pi * SHEAR_FREQUENCY, 0.01
    displacement, *_ = shake(layer(FREE | RATIO | changes), dt, 0.01 * np.sin(omega * dt * np.arange(1800)))
    # The first mode's participation at the surface is 4 / π.
    assert np.abs(displacement[-200:, 1, 0]).max() == pytest.approx(
        4 / np.pi * 0.01 * G / (2 * ratio * omega**2), rel=0.01
    )


def test_the_error_falls_with_the_square_of_the_step(layer, shake):
    runs = [
        shake(layer(), dt, np.zeros(round(1 / dt) + 1), pulse(dt, 1, 3))[0][:: round(0.02 / dt), 1, 1]
        for dt in (0.02, 0.01, 0.005, 0.0025)
    ]
    errors = np.linalg.norm(np.diff(runs, axis=0), axis=1)
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx([2, 2], abs=0.1)


@pytest.mark.parametrize("direction", ["horizontal", "vertical"])
@pytest.mark.parametrize("ratio", [0.0, 0.03])
def test_a_layer_on_a_half_space_has_the_closed_form_transfer_function(layer, shake, direction, ratio):
    axis = direction == "vertical"
    speed, rock_speed = SPEED[direction] * np.sqrt([50_000 / DENSITY, 900_000 / ROCK_DENSITY])
    first = speed / (4 * DEPTH)
    dt = 0.0025 / first
    record = pulse(dt, 10 / first, 2.5 * first)
    case = layer(ABSORBING | RATIO | {"dynamics.half_space": "rock", "dynamics.damping_ratio": ratio})
    _, acceleration, _ = shake(case, dt, record * (not axis), record * axis)
    left, centre, right = acceleration[:, :, int(axis)].T
    assert np.abs([left - centre, right - centre]).max() < 0.01 * np.abs(centre).max()

    frequency = np.fft.rfftfreq(len(record), dt)
    band = (frequency > 0.2 * first) & (frequency < 3.6 * first)
    omega, fundamental = 2 * np.pi * frequency[band], 2 * np.pi * SHEAR_FREQUENCY
    modulus = DENSITY * speed**2 * (1 + 1j * omega * ratio / (2 * fundamental))
    inertia = 1 - 1j * 1.5 * ratio * fundamental / omega
    number = omega * np.sqrt(DENSITY * inertia / modulus)
    impedance = modulus * number / (omega * ROCK_DENSITY * rock_speed)
    undamped_form = 1 / (np.cos(number * DEPTH) + 1j * impedance * np.sin(number * DEPTH))
    # Mass damping drags on the motion relative to the outcrop's.
    expected = 1 + (undamped_form - 1) / inertia
    assert (np.fft.rfft(centre) / np.fft.rfft(record))[band] == pytest.approx(expected, rel=0.01)


def test_each_side_follows_the_free_field_of_its_own_height(layer, shake):
    """Far from a step in the ground, each side moves as a level layer of its height does."""
    settings, record = (
        ABSORBING | RATIO | {"dynamics.half_space": "rock", "mesh.size": 4.0},
        pulse(0.005, 1.6, 3),
    )
    stepped = {
        "regions.0.polygon": [[0, 0], [400, 0], [400, 20], [205, 20], [195, 12], [0, 12]],
        "monitors": {"low": [0, 12], "high": [400, 20]},
    }
    sides = shake(layer(settings | stepped), 0.005, record)[1][:, :, 0].T
    for side, height in zip(sides, (12, 20), strict=True):
        level = {
            "regions.0.polygon": [[0, 0], [10, 0], [10, height], [0, height]],
            "monitors": {"top": [5, height]},
        }
        expected = shake(layer(settings | level), 0.005, record)[1][:, 0, 0]
        assert np.abs(side - expected)[:200].max() < 0.01 * np.abs(expected).max()


def test_free_field_sides_yield_with_the_layer(layer, shake):
    weak = {"materials.soil.cohesion": 5, "materials.soil.friction_angle": 20, "mesh.size": 1.0}
    displacement, _, stepper = shake(layer(FREE | RATIO | weak), 0.01, 8 * pulse(0.01, 3, 1.5))
    left, centre, right = displacement[:, :, 0].T
    assert abs(centre[-1]) > 0.02
    assert stepper.state.plastic_strain.max() > 0.005
    assert np.abs([left - centre, right - centre]).max() < 0.01 * np.abs(centre).max()


@pytest.mark.parametrize("boundaries", [{}, FREE, ABSORBING])
def test_released_supports_leave_a_wet_loaded_slope_at_rest(slope, shake, boundaries):
    conditions = {
        "water.table": [[0, 6], [40, 8]],
        "loads": [{"x": [30, 40], "pressure": 20}],
        "materials.soil.poissons_ratio": 0.1,
    }
    *_, stepper = shake(slope(boundaries | conditions), 0.01, np.zeros(300))
    assert np.abs(stepper.motion.displacement).max() < 1e-10


def test_a_block_on_a_thin_weak_layer_slides_as_a_rigid_block_does(shake):
    stiff = {"unit_weight": 20, "youngs_modulus": 2e6, "poissons_ratio": 0.3, "friction_angle": 0}
    weight, strength = 20 * 2.05, 0.1 * 20 * 2.05
    case = Case(
        materials={
            "block": stiff | {"cohesion": 5_000},
            "seam": stiff | {"cohesion": strength, "youngs_modulus": 2e4, "poissons_ratio": 0.49},
        },
        regions=[
            {"material": "seam", "polygon": [[0, 0], [6, 0], [6, 0.1], [0, 0.1]]},
            {"material": "block", "polygon": [[0, 0.1], [6, 0.1], [6, 2.1], [0, 2.1]]},
        ],
        mesh={"size": 1.0},
        dynamics={
            "sides": "free-field",
            "damping_ratio": 0.005,
            "damped_strain": "elastic",
            "rayleigh_frequencies": [0.5, 30],
        },
        monitors={"top": [3, 2.1]},
    )
    dt = 0.002
    record = np.where(np.abs(np.arange(1000) * dt - 0.35) < 0.25, 0.3, 0)
    displacement, *_ = shake(case, dt, record)
    assert slide(record, dt, strength / weight)[-1] == pytest.approx(0.7355, rel=0.01)
    assert -displacement[-1, 0, 0] == pytest.approx(0.7355, rel=0.1)


def test_a_step_that_does_not_converge_is_cut_and_then_refused(slope, shake, monkeypatch):
    case = slope({"dynamics.damping_ratio": 0.02, "dynamics.damped_strain": "elastic"})
    monkeypatch.setattr(stepping, "MAX_ITERATIONS", 25)
    coarse = 0.6 * np.sin(np.linspace(0, 2 * np.pi, 11))
    displacement, _, stepper = shake(case, 0.2, coarse)
    assert stepper.cuts > 0
    fine = shake(case, 0.005, np.interp(np.linspace(0, 10, 401), np.arange(11), coarse))[0]
    assert displacement[-1] == pytest.approx(fine[-1], rel=0.1)
    monkeypatch.setattr(stepping, "MAX_CUTS", 0)
    with pytest.raises(ConvergenceError, match=r"at t = \d.* did not converge"):
        shake(case, 0.2, coarse)
