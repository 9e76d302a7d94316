import pytest

from fem_slope import InputError

TABLE = {
    "strain": [1e-5, 1e-4, 1e-3, 1e-2],
    "modulus": [1, 0.8, 0.3, 0.05],
    "damping": [0.01, 0.04, 0.14, 0.2],
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"strain": [1e-5, 1e-3, 1e-4, 1e-2]}, "0.0001 follows 0.001; sort the table"),
        ({"strain": [1e-5, 1e-4, 1e-4, 1e-2]}, "each strain once"),
        ({"modulus": [1, 0.8, 0.85, 0.05]}, "rises from 0.8 to 0.85 at a strain of 0.001"),
        ({"modulus": [100, 80, 30, 5]}, "per cent: divide by 100"),
        ({"modulus": [60_000, 48_000, 18_000, 3_000]}, "divide by the first"),
        ({"damping": [1, 4, 14, 20]}, "per cent; divide by 100: 5 % is 0.05"),
        ({"strain": [1e-3, 1e-2, 0.1, 1]}, "per cent; divide by 100: 0.1 % is 0.001"),
        ({"strain": [1e-3, 1e-2, 0.1, 0.3]}, "per cent; divide by 100: 0.1 % is 0.001"),
        ({"damping": [0.01, 0.2]}, "4 values of strain and 2 of damping"),
        ({"strain": [0, 1e-4, 1e-3, 1e-2]}, r"strain\[0\] = 0: must be greater than 0"),
        ({"dampng": [0.01]}, "did you mean 'damping'"),
    ],
)
def test_a_bad_table_is_refused_with_the_remedy(slope, change, message):
    with pytest.raises(InputError, match=f"materials.soil.curves.*{message}"):
        slope({"materials.soil.curves": TABLE | change})


@pytest.mark.parametrize(
    "table",
    [
        {"strain": [1e-6, 0.1], "modulus": [1, 1]},
        {"strain": [1e-4, 1e-3, 1e-2, 0.1], "modulus": [1, 0.95, 0.7, 0.15]},  # peat
    ],
)
def test_a_soil_that_stays_stiff_is_not_taken_for_per_cent(slope, table):
    assert slope({"materials.soil.curves": table}).materials["soil"].curves.strain[-1] == 0.1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shear_wave_velocity": 200}, "both give the stiffness; keep one"),
        ({"shear_wave_velocity": 0.2, "youngs_modulus": None}, "at least 10 m/s"),
        ({"curves": "darendelli"}, "curves = 'darendelli': must be 'darendeli'"),
        ({"ocr": 0.5}, "ocr = 0.5"),
    ],
)
def test_bad_keys_of_stiffness_are_refused(slope, changes, message):
    with pytest.raises(InputError, match=message):
        slope({f"materials.soil.{key}": value for key, value in changes.items()})


def test_a_parameter_that_the_curves_do_not_read_draws_a_warning(slope):
    case = slope({"materials.soil.curves": "vucetic-dobry", "materials.soil.plasticity_index": 30})
    assert not case.warnings()
    (warning,) = case.updated({"materials.soil.ocr": 2}).warnings()
    assert 'ocr has no effect unless curves = "darendeli"' in warning
