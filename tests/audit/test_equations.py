import pytest

from tests.studies import PAIR, chain, entry

BALANCE = [r"2\lambda P_2 = \mu P_1", r"(\lambda + \mu) P_1 = 2\lambda P_2 + \mu P_0", r"\mu P_0 = \lambda P_1"]


@pytest.fixture
def system(findings):
    return lambda *lines, **keys: list(
        findings(PAIR + entry("equations", id="all", lines=list(lines), **keys)).values()
    )


def test_decimals_that_do_not_add_up_in_floats():
    lines = ["dP_a/dt = -0.3 P_a", "dP_b/dt = 0.1 P_a", "dP_c/dt = 0.2 P_a"]
    study = chain("a->b 0.1, a->c 0.2", ["a"], equations=[{"id": "all", "lines": lines}])
    assert [finding.verdict for finding in study.audit().findings] == ["verified"] * 4


def test_a_balance_system_with_its_normalising_condition(system):
    assert [f.verdict for f in system(*BALANCE, r"\sum_{i=0}^{2} P_i = 1")] == ["verified"] * 5


def test_an_equation_may_be_rearranged_or_scaled(system):
    found = system(r"P_1 = \frac{2\lambda}{\mu} P_2", r"0 = 2\lambda P_2 + \mu P_0 - \lambda P_1 - \mu P_1", BALANCE[2])
    assert [finding.verdict for finding in found] == ["verified"] * 4


def test_a_true_equation_that_is_no_single_states_is_not_accused(system):
    found = system(BALANCE[0], r"\mu^2 P_0 = 2\lambda^2 P_2", BALANCE[2])
    assert [finding.verdict for finding in found] == ["verified"] * 3


def test_the_term_at_fault_is_named(system):
    found = system(BALANCE[0], r"(\lambda + \mu) P_1 = \lambda P_2 + \mu P_0 \tag{3}", BALANCE[2])
    assert [(f.id, f.verdict) for f in found[1::2]] == [("eq. 3", "discrepant"), ("all", "discrepant")]
    assert "coefficient of P_2 is lambda where the model has 2*lambda" in found[1].message
    assert "coefficients of P_2 add up to -lambda, not 0" in found[3].message
    assert found[1].repair == "(lambda + mu)*P_1 = 2*lambda*P_2 + mu*P_0"


def test_a_system_can_conserve_probability_and_be_another_chain(system):
    lines = [line.replace(r"2\lambda", r"3\lambda") for line in BALANCE]
    assert [finding.verdict for finding in system(*lines)] == ["discrepant", "discrepant", "verified", "verified"]


def test_a_laplace_equation_without_its_initial_value(system):
    (finding,) = system(r"s\tilde{P}_2(s) = -2\lambda\tilde{P}_2(s) + \mu\tilde{P}_1(s)")
    assert finding.verdict == "discrepant" and "constant term" in finding.message


def test_the_copies_of_an_indexed_line_all_count_towards_conservation():
    lines = ["(a_1 + a_2) P_0 = P_1 + P_2", {"printed": "P_i = a_i P_0", "each": {"i": [1, 2]}}]
    study = chain(
        "0->1 a_1, 0->2 a_2, 1->0 1, 2->0 1",
        ["0"],
        parameters={"a_1": 1, "a_2": 2},
        equations=[{"id": "all", "lines": lines}],
    )
    assert [finding.verdict for finding in study.audit().findings] == ["verified"] * 3


def test_probabilities_of_zero_verify_nothing(system):
    assert system(r"7\lambda P_2 = \mu P_1", absorbing=True)[0].verdict == "undecided"


def test_an_unreadable_line_gets_the_models_equation(system):
    (finding,) = system({"of": "P_0", "unreadable": True}, form="differential")
    assert (finding.verdict, finding.derived) == ("unreadable", "P_0' = -mu*P_0 + lambda*P_1")
