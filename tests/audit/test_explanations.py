import pytest

from tests.studies import PAIR, entry

RATES = [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4]


def mttf(rate, repair=4):
    return (3 * rate + repair) / (2 * rate**2)


@pytest.fixture
def explained(load):
    def audit(numbers, extra="", digits=4):
        rows = "".join(f"{rate},{number:.{digits}f}\n" for rate, number in zip(RATES, numbers, strict=False))
        found = load(
            PAIR + entry("tables", id="T", of="mttf", file="t.csv") + extra, t_csv="lambda,printed\n" + rows
        ).audit()
        assert any(finding.verdict == "discrepant" for finding in found.findings if finding.table)
        return [(e.changes, e.explains) for e in found.explanations]

    return audit


@pytest.mark.parametrize(
    ("numbers", "changes"),
    [
        ([mttf(rate, 0.4) for rate in RATES], {"mu": "0.4"}),
        ([mttf(rate, 5.37) for rate in RATES], {"mu": "5.37"}),
        ([mttf(rate, 0.25) for rate in RATES], {"mu": "0.25"}),
        ([mttf(1 / rate) for rate in RATES], {"lambda": "1/lambda"}),
        ([mttf(rate / 10) for rate in RATES], {"lambda": "0.1*lambda"}),
        ([mttf(4, rate) for rate in RATES], {"lambda": "4", "mu": "lambda"}),
        ([mttf(rate) for rate in RATES[::-1]], {"order": "lambda in reverse order"}),
        ([mttf(0.18 if rate == 0.15 else rate) for rate in RATES], {"lambda": "0.18"}),
        ([mttf(rate) + 3 * (rate == 0.3) for rate in RATES], None),  # 30.2222 for 27.2222 is two digits
        ([mttf(rate) + 2 * (rate == 0.3) for rate in RATES], {"printed": "27.2222"}),
    ],
)
def test_single_causes(explained, numbers, changes):
    assert explained(numbers) == ([(changes, 8)] if changes else [])


def test_the_papers_own_misprinted_formula(explained):
    formula = entry("formulas", id="eq. 1", of="mttf", printed="(2 lambda + mu)/(2 lambda^2)")
    assert explained([(2 * rate + 4) / (2 * rate**2) for rate in RATES], formula) == [({"formula": "eq. 1"}, 8)]


def test_a_free_value_that_fits_one_short_number_explains_nothing(explained):
    assert explained([mttf(RATES[0], 4.7)], digits=0) == []


def test_a_cause_that_fits_a_few_cells_and_misses_the_rest_is_a_coincidence(explained):
    assert explained([mttf(rate, 5) * (1 + rate * (rate != 0.15) / 7) for rate in RATES], digits=9) == []


def test_a_stated_hypothesis_is_recomputed_not_believed(explained):
    def hypothesis(formula):
        return entry("hypotheses", id="h", summary="s", tables="T", steps=[{"summary": "s", "formula": formula}])

    numbers = [mttf(rate) + rate**0.5 for rate in RATES]
    assert explained(numbers, hypothesis("(3 lambda + mu)/(2 lambda^2) + sqrt(lambda)"))[0][1] == 8
    assert explained(numbers, hypothesis("(3 lambda + mu)/(2 lambda^2) + lambda"))[0][1] == 0


def test_unavailability_printed_as_availability(load):
    rows = "".join(f"{rate},{2 * rate**2 / (16 + 8 * rate + 2 * rate**2):.2e}\n" for rate in RATES)
    study = load(PAIR + entry("tables", id="T", of="availability", file="t.csv"), t_csv="lambda,printed\n" + rows)
    assert [(e.changes, e.explains) for e in study.audit().explanations] == [({"printed": "1 - printed"}, len(RATES))]
