import pytest

from reliability import InputError
from tests.studies import PAIR, chain, entry

OVER = {"lambda": [0.1, 1], "mu": [0.5, 10]}
SINGLE = '[models.single]\ninitial = "1"\nup = ["1"]\ntransitions = [["1", "0", "lambda"], ["0", "1", "mu"]]\n'


@pytest.mark.parametrize(
    ("claim", "verdict", "holds"),
    [
        ({"rises_with": "mu", "falls_with": "lambda"}, "verified", "everywhere"),
        ({"falls_with": "mu"}, "discrepant", "nowhere"),
        ({"of": "mttf - mu", "rises_with": "mu"}, "discrepant", "in part"),
        ({"of": "lambda", "rises_with": "mu"}, "discrepant", "nowhere"),
        ({"of": "availability", "concave_in": "mu"}, "verified", "everywhere"),
        ({"concave_in": "lambda"}, "discrepant", "nowhere"),
        ({"exceeds": "single"}, "verified", "everywhere"),
        ({"model": "single", "exceeds": "pair"}, "discrepant", "nowhere"),
        ({"ranking": ["lambda", "mu"]}, "verified", "everywhere"),
        ({"ranking": "mu", "among": ["lambda"]}, "discrepant", "nowhere"),
        ({"within": [1.75, 515]}, "verified", "everywhere"),
        ({"within": [1.75, 514.999]}, "discrepant", "in part"),
        ({"within": [2, 515]}, "discrepant", "in part"),
        ({"within": ["2", "515"]}, "verified", "everywhere"),
        ({"within": [600, "inf"]}, "discrepant", "nowhere"),
        ({"of": "reliability", "time": 2, "rises_with": "mu"}, "undecided", None),
        ({"of": "reliability", "time": 2, "rises_with": "lambda"}, "discrepant", "in no sample"),
    ],
)
def test_verdicts(findings, claim, verdict, holds):
    finding = findings(
        PAIR + SINGLE + entry("claims", **{"id": "c", "statement": "s", "of": "mttf", "over": OVER} | claim)
    )["c"]
    assert (finding.verdict, finding.holds) == (verdict, holds)
    assert (finding.counterexample is not None) == (verdict == "discrepant")
    assert verdict != "undecided" or finding.share == 1


def judged(rate, **claim):
    claims = [{"id": "c", "statement": "s", "of": "mttf", **claim}]
    return chain([["u", "d", rate]], ["u"], parameters={"p": [1, 2, 3]}, claims=claims).audit().findings[0]


def test_a_failure_that_samples_miss_is_found_by_the_proof():
    finding = judged("1/(10 + (p - 1.7)^3 - 1e-10 p)", rises_with="p")
    assert (finding.verdict, finding.share) == ("discrepant", 1)


def test_ranges_that_are_ours_are_said_to_be():
    assert "these are ours" in judged("p", falls_with="p", our_ranges=True).message


def test_the_shape_of_a_fuzzy_result():
    assert [judged(rate, straight_sides=True).verdict for rate in ("p", "1/(2 p + 1)")] == ["discrepant", "verified"]


def test_a_tie_on_the_boundary_does_not_refute_exceeds(findings):
    single = '[models.one]\ninitial = "1"\nup = ["1"]\ntransitions = [["1", "0", "lambda"]]\n'
    claim = {"statement": "Two beat one.", "of": "reliability", "over": {"t": [0, 10]}}
    found = findings(
        PAIR
        + single
        + entry("claims", id="true", exceeds="one", **claim)
        + entry("claims", id="false", model="one", exceeds="pair", **claim)
    )
    assert (found["true"].verdict, found["false"].verdict) == ("undecided", "discrepant")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ({"falls_with": "lambda", "by": ["0", "0.1"]}, "verified"),
        ({"rises_with": "lambda", "by": ["0", "0.1"]}, "discrepant"),
        ({"falls_with": "lambda", "by": ["0.04", "0.05"]}, "discrepant"),
        ({"falls_with": "lambda", "by": ["0.04", "0.05"], "over": {"mu": [2, 3]}}, "verified"),
        ({"within": ["0.909", "0.952"]}, "discrepant"),
        ({"within": ["0.909", "0.952"], "at": {"lambda": 0.1}}, "verified"),
    ],
)
def test_claims_about_the_cells_of_a_table(findings, claim, verdict):
    table = "lambda,mu,printed\n0.1,1,0.909\n0.2,1,0.833\n0.1,2,0.952\n0.2,2,0.909\n"  # mu / (lambda + mu)
    subject = {"of": "availability", "model": "single"}
    text = PAIR + SINGLE + entry("tables", id="T", file="t.csv", **subject)
    text += entry("claims", id="c", statement="s", tables=["T"], **subject, **claim)
    assert findings(text, t_csv=table)["c"].verdict == verdict


@pytest.mark.parametrize("claim", [{"within": [2, 1]}, {"falls_with": "lambda", "by": ["-2", "-1"]}])
def test_a_range_that_nothing_could_meet_is_refused(load, claim):
    with pytest.raises(InputError, match=r"out of order|without a sign"):
        load(PAIR + entry("claims", id="c", statement="s", of="mttf", over=OVER, **claim))


def test_a_ranking_over_infinite_cells(findings):
    text = PAIR + SINGLE + entry("tables", id="T", file="t.csv", of="mttf", model="single")
    text += entry("claims", id="c", statement="s", tables=["T"], of="mttf", model="single", ranking=["lambda", "mu"])
    assert findings(text, t_csv="lambda,mu,printed\n0,1,inf\n0,2,inf\n1,1,1\n1,2,1\n")["c"].verdict == "verified"


@pytest.mark.parametrize(("within", "verdict"), [([295, 305], "undecided"), ([500, 600], "discrepant")])
def test_a_claim_at_a_rounded_parameter(findings, within, verdict):
    claim = {"of": "mttf", "model": "single", "at": {"lambda": {"rounded": "0.003"}}, "within": within}
    assert findings(PAIR + SINGLE + entry("claims", id="c", statement="s", **claim))["c"].verdict == verdict
