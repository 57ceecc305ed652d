"""Each classic model against a known result."""

import math

import pytest
from scipy.optimize import brentq

import ecogui


def values_of(kind, *scan, **values):
    diagram = ecogui.bifurcations(ecogui.load(scan[0], values=values), *scan[1:])
    return [point.value for point in diagram.points if point.type == kind and point.realistic]


def test_the_largest_quota_is_a_quarter_of_r_k():
    assert values_of("fold", "logistic-harvest", "H", 0, 40, E=0) == pytest.approx([25])


def test_the_allee_threshold_divides_the_fates():
    assert [
        ecogui.fate(ecogui.load("allee", values={"N": n})).state[0] for n in (19.99, 20.01)
    ] == pytest.approx([0, 100])


def test_the_budworms_folds():
    assert values_of("fold", "budworm", "r", 0.2, 0.8) == pytest.approx([0.38397073, 0.55952501])


def test_enrichment_destabilises_where_the_hump_meets_the_predators_nullcline():
    assert values_of("hopf", "rosenzweig-macarthur", "K", 0.5, 5) == pytest.approx(
        [2 * 0.3 / (0.6 - 0.3) + 1]
    )


def test_hastings_and_powells_chain_is_steady_at_2_and_chaotic_at_3():
    assert [ecogui.fate(ecogui.load("hastings-powell", values={"b1": b})).fate for b in (2, 3)] == [
        "equilibrium",
        "chaos",
    ]


def test_may_and_leonards_product_is_conserved_when_the_effects_add_up_to_2():
    run = ecogui.simulate(ecogui.load("may-leonard", preset="Neutral cycles"))
    assert run.states.prod(axis=1) == pytest.approx(0.018, rel=1e-7)


def test_the_four_competitors_have_the_published_exponent_and_dimension():
    verdict = ecogui.fate(ecogui.load("vano"))
    assert verdict.lyapunov[0] == pytest.approx(
        0.0203, abs=0.001
    ) and verdict.spectrum.dimension == pytest.approx(2.074, abs=0.004)


def test_an_epidemic_obeys_the_final_size_relation():
    spared = brentq(lambda s: s - 0.999 * math.exp(-3 * (1 - s)), 1e-9, 0.3)
    assert ecogui.fate(ecogui.load("sir")).state[0] == pytest.approx(spared, rel=1e-6)


def test_a_heteroclinic_cycle_is_undecided_and_loses_no_species():
    verdict = ecogui.fate(ecogui.load("may-leonard"))
    assert (verdict.fate, verdict.extinct) == ("undecided", ()) and "heteroclinic" in verdict.sentence
