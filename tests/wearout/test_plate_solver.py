import numpy as np
import pytest
from scipy.integrate import solve_ivp

from relang.physics.plate import PlateError, solve_plate
from relang.physics.plate_grid import Plate, Rectangle, Region, Volumes, fit_grid
from relang.physics.plate_steps import STEFAN_BOLTZMANN, Cooling, Load, Loading, Step, Stepper

AIR, THICKNESS, CAPACITY = 300.0, 0.002, 3e6
WHOLE = Rectangle(0, 0, 0.1, 0.02)
UNIFORM = Plate(THICKNESS, (Region(WHOLE, 200, CAPACITY),), (WHOLE,))
AREA = 0.1 * 0.02
INSULATED = Cooling(AIR, lambda _: 0.0, 0)
NATURAL = Cooling(AIR, lambda surface: 8 * np.abs(surface - AIR) ** 0.25, 0.9)


def linear(coefficient):
    return Cooling(AIR, lambda _: coefficient, 0)


def switched(durations, watts, face, edges=INSULATED):
    loads = [Load(np.array([float(w)]), face, edges) for w in watts]
    return Loading(np.array(durations, float), lambda i, _: loads[i], np.ones(len(watts), bool))


def test_lumped_heating_from_cold():
    history, _ = solve_plate(UNIFORM, switched([300], [5], linear(50)), (4, 4), AIR)
    positions = np.linspace(0, 1, 50)
    rise = 5 / (50 * AREA) * -np.expm1(-300 * positions * 50 / (CAPACITY * THICKNESS))
    assert history.at(positions)[:, 1, 0] == pytest.approx(AIR + rise, abs=0.03)


@pytest.mark.parametrize("on", [0.02, 60, 5000])
def test_lumped_periodic_state(on):
    history, _ = solve_plate(UNIFORM, switched([on, 2 * on], [5, 0], linear(50)), (4, 4))
    span = on * 50 / (CAPACITY * THICKNESS)
    peak = 5 / (50 * AREA) * np.expm1(-span) / np.expm1(-3 * span)
    assert history.hottest_field == pytest.approx(AIR + peak, abs=0.01)


def warming_under_a_rising_load():
    def slope(t, temperature):
        rise = temperature - AIR
        flux = 8 * abs(rise) ** 0.25 * rise + 0.9 * STEFAN_BOLTZMANN * (temperature**4 - AIR**4)
        return (10 * (t / 200) ** 2 / AREA - flux) / (CAPACITY * THICKNESS)

    loading = Loading(
        np.array([200.0]),
        lambda _, u: Load(np.array([10 * u**2]), NATURAL, INSULATED),
        np.zeros(1, bool),
    )
    return loading, solve_ivp(slope, (0, 200), [350.0], rtol=1e-12, atol=1e-12).y[0, -1]


def test_radiation_and_natural_convection_match_an_ode_solver():
    loading, expected = warming_under_a_rising_load()
    assert solve_plate(UNIFORM, loading, (4, 4), 350.0)[0].end == pytest.approx(expected, abs=0.01)


def test_steps_converge_at_third_order_with_a_wrong_jacobian():
    loading, expected = warming_under_a_rising_load()
    stepper = Stepper(Volumes(UNIFORM, fit_grid(UNIFORM, (2, 2))), loading)
    errors = []
    for count in 32, 64:
        field = np.full(9, 350.0)
        for i in range(count):
            field = stepper.take(field, Step(0, i / count, 1 / count, (10.0, 0.0), (10.0, 0.0))).end
        errors.append(field[0] - expected)
    assert np.log2(errors[0] / errors[1]) == pytest.approx(3, abs=0.2)


def fin_error(cells):
    """A strip heated over its first fifth; the hottest point is that end."""
    fin = Plate(THICKNESS, UNIFORM.regions, (Rectangle(0, 0, 0.02, 0.02),))
    m = np.sqrt(400 / (200 * THICKNESS))
    exact = AIR + 10 / (0.02 * 0.02 * 400) * (1 - np.sinh(m * 0.08) / np.sinh(m * 0.1))
    history, estimate = solve_plate(fin, switched([100], [10], linear(400)), (cells, 2))
    return history.end.max() - exact, estimate


def test_the_fin_converges_at_second_order_and_knows_its_error():
    (coarse, _), (fine, estimate) = fin_error(12), fin_error(24)
    assert abs(fine) < 0.05
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.1)
    assert 0.9 * abs(fine) < estimate < 4 * abs(fine)


def test_two_materials_conduct_in_series():
    left, right = Rectangle(0, 0, 0.01, 0.02), Rectangle(0.09, 0, 0.01, 0.02)
    poor = Region(Rectangle(0.05, 0, 0.05, 0.02), 50, CAPACITY)
    bar = Plate(THICKNESS, (*UNIFORM.regions, poor), (left, right))
    load = Load(np.array([1.0, -1.0]), INSULATED, INSULATED)
    loading = Loading(np.array([1e4]), lambda *_: load, np.ones(1, bool))
    field = solve_plate(bar, loading, (20, 2), AIR)[0].end
    assert np.ptp(field) == pytest.approx(0.045 * (1 / 200 + 1 / 50) / (0.02 * THICKNESS), rel=1e-4)


def test_the_edges_cool_by_their_area():
    conductor = Plate(THICKNESS, (Region(WHOLE, 1e7, CAPACITY),), (WHOLE,))
    history, _ = solve_plate(conductor, switched([10], [1], INSULATED, linear(100)), (4, 4))
    assert history.end == pytest.approx(AIR + 1 / (100 * 0.24 * THICKNESS), abs=0.002)


@pytest.mark.parametrize("initial", [AIR, None])
def test_the_energy_balance_closes(initial):
    chip = Rectangle(0.02, 0.005, 0.01, 0.01)
    module = Plate(THICKNESS, (*UNIFORM.regions, Region(chip, 120, 1.6e6)), (chip,))
    loading = switched([40, 60], [12, 0], NATURAL, NATURAL)
    history, _ = solve_plate(module, loading, (16, 8), initial)
    assert history.supplied == pytest.approx(480)
    assert history.lost + history.stored == pytest.approx(480, rel=1e-4)


def test_a_plate_without_cooling_has_no_periodic_state():
    with pytest.raises(PlateError, match="cannot carry off"):
        solve_plate(UNIFORM, switched([1], [1], INSULATED), (4, 4))


def test_too_many_cells_are_refused():
    with pytest.raises(PlateError, match="limit"):
        solve_plate(UNIFORM, switched([1], [1], NATURAL), (1000, 1000))
