import pytest

from vivax_mda.report.recommending import recommend


def row(chance, doses, **more):
    ends = {"p": chance, "p_lower": chance - 0.03, "p_upper": chance + 0.03}
    return (
        {"replicates": 9, "doses": doses, "infections_averted": doses, "faded_out": 0} | ends | more
    )


@pytest.mark.parametrize(
    ("rows", "kind", "option"),
    [
        ([row(0.1, 0), row(0.85, 100), row(0.99, 200)], "reaches", 1),
        ([row(0.1, 0), row(0.3, 100), row(0.5, 200)], "highest", 2),
        ([row(0.1, 0), row(0.48, 100), row(0.5, 200)], "tie", 2),
        ([row(0.1, 0), row(0.9, 100, poor_fit=1)], "poor_fit", 1),
        ([row(0.9, 0, faded_out=0.7), row(0.99, 100, faded_out=0.7)], "highest", 1),
    ],
)
def test_advice_is_given_only_where_it_is_clear(rows, kind, option):
    assert recommend(rows, "p", 0.8)[:2] == (kind, option)
