"""Every public call gives finite numbers and coded notes, or `InputError`. Counts equal repeats.

For a long run with a fresh seed, which a failure's report names:

    PROPERTY_EFFORT=10 PROPERTY_SEED=$RANDOM python -m pytest tests/properties
"""

import os

import pytest
from hypothesis import HealthCheck, Phase, assume, given, note, seed, settings
from hypothesis import strategies as st

from modalcore.methods.data.sample import _MOST_MERGED
from tests.properties import calls
from tests.properties.calls import CALLS
from tests.properties.checks import all_answers, ill_formed, unlike_repeats
from tests.properties.tables import Case, cases

EFFORT = int(os.environ.get("PROPERTY_EFFORT", "1"))
SEED = os.environ.get("PROPERTY_SEED", "0")
EXAMPLES = 6
COUNTS, OTHER_WEIGHTS = ("small counts", "large counts"), (None, "relative")

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:There are only")


def holds(faults, name, sizes, weights, examples):
    """Fail if `faults` finds any in the cases that Hypothesis draws for this call."""
    call = CALLS[name]

    @seed(f"{SEED} {name} {sizes} {weights}")
    @settings(
        max_examples=examples * EFFORT,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],  # A case is short as it is, and each try costs a fit.
        suppress_health_check=list(HealthCheck),
    )
    @given(cases(st.sampled_from(sizes), call.columns, call.domains, weights))
    def run(case):
        assume(case.seed > 1)  # Hypothesis always starts with its plainest case.
        note(f"PROPERTY_SEED={SEED} PROPERTY_EFFORT={EFFORT}")
        assert not faults(call, case.table())

    run()


@pytest.mark.parametrize("name", CALLS)
def test_a_small_table_gives_finite_numbers_or_a_refusal(name):
    sizes = [*range(1, 13), *range(15, 200, 9)]
    holds(ill_formed, name, sizes, OTHER_WEIGHTS + COUNTS, EXAMPLES)


@pytest.mark.parametrize("name", CALLS)
def test_counts_in_a_small_table_equal_repeated_rows(name):
    holds(unlike_repeats, name, [*range(2, 13), *range(15, 400, 9)], COUNTS, EXAMPLES)


@pytest.mark.parametrize(
    ("name", "switch"), [(name, each) for name in CALLS for each in sorted({*CALLS[name].switches})]
)
def test_both_properties_hold_on_each_side_of_a_switch(name, switch):
    holds(ill_formed, name, [switch - 1, switch], OTHER_WEIGHTS, 1)
    holds(ill_formed, name, [switch + 1], OTHER_WEIGHTS, 1)
    # More repeated rows than that are not merged, and equal their counts only closely.
    holds(unlike_repeats, name, [min(switch + 1, _MOST_MERGED)], COUNTS, 1)


def test_every_public_call_and_result_is_covered():
    functions = {name for name, each in calls.PUBLIC.items() if each not in calls.RESULTS}
    assert functions - calls.TAKE_NO_DATA <= set(CALLS)
    tried = set()
    for call in CALLS.values():
        table = Case(120, (None,) * call.columns[0]).table()
        tried |= {member for path, _ in all_answers(call, table) for member in path.split()}
    assert {each.__name__ for each in calls.RESULTS} <= {name.split(".")[0] for name in tried}
    assert set(calls.ARGUMENTS) <= tried
