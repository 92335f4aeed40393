import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chisquare, ttest_ind

from flowatlas_core.groups.choice import decide
from flowatlas_core.groups.cost import Extent
from flowatlas_core.groups.model import Model, simulate
from flowatlas_core.groups.society import NEW_GROUP, NOTHING, carry_out, empty_society, introduce
from flowatlas_core.groups.statistics import size_moments
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import kernel_state

CHECK = Model(np.full(60, 30), p_active=0.1, p_create=0.1, p_social=0.5)


def reference(model, rng):
    """The model with sets and lists. Returns each group's members and the friendships' number."""
    groups_of, members_of, friends = [{0}, {1}], [[0], [1]], [{1}, {0}]

    def decision(member):
        if rng.random() < model.p_create:
            return "found"
        if rng.random() < model.p_social:
            options = [g for friend in friends[member] for g in groups_of[friend]]
        elif model.preferential:
            options = [g for g, members in enumerate(members_of) for _ in members]
        else:
            options = range(len(members_of))
        options = [group for group in options if group not in groups_of[member]]
        return rng.choice(options) if options else None

    def phase(members):
        for member, group in [(member, decision(member)) for member in members]:
            if group == "found":
                group = len(members_of)
                members_of.append([])
            if group is not None:
                groups_of[member].add(group)
                members_of[group].append(member)
                count = min(model.contacts, len(members_of[group]))
                for other in rng.sample(members_of[group], count):
                    friends[member].add(other)
                    friends[other].add(member)

    for arrivals in model.new_members:
        old = len(friends)
        phase([member for member in range(old) if rng.random() < model.p_active])
        for newcomer in range(old, old + arrivals):
            host = rng.randrange(old)
            groups_of.append(set())
            friends.append({host})
            friends[host].add(newcomer)
        phase(range(old, old + arrivals))
    return members_of, sum(len(known - {member}) for member, known in enumerate(friends)) // 2


def figures(sizes, friendships):
    moments = size_moments(np.array(sizes)).values()
    return [len(sizes), sum(sizes), max(sizes), sizes[0], friendships, *moments]


@pytest.mark.parametrize(
    "model",
    [
        Model(np.full(10, 8), 0.3, 0.1, 0.6, contacts=3),
        Model(np.full(10, 8), 0.3, 0.2, 0.2, preferential=True),
        Model(np.array([1, 0, 30, 0, 0, 2, 20, 0]), 0.8, 0.05, 1.0, contacts=1),
        Model(np.full(15, 2), 1.0, 0.02, 0.5, preferential=True),
    ],
)
def test_agrees_in_distribution_with_a_plain_reference(model):
    rng = random.Random(1)
    plain = [reference(model, rng) for _ in range(300)]
    runs = [simulate(model, seed=seed) for seed in range(300)]
    expected = [figures([len(group) for group in groups], links) for groups, links in plain]
    found = [figures(np.bincount(run.groups), run.friendships()) for run in runs]
    assert np.abs(ttest_ind(found, expected, equal_var=False).statistic).max() < 3.5


@pytest.mark.parametrize(
    ("p_social", "mu", "sigma"), [(0, -0.442, 1.003), (0.5, -0.716, 1.125), (0.9, -1.238, 1.183)]
)
def test_check_values(p_social, mu, sigma):
    runs = [simulate(replace(CHECK, p_social=p_social), seed=seed).growth() for seed in range(40)]
    assert {run.new_members.sum() for run in runs} == {1802}
    assert np.mean([run.sizes.size for run in runs]) == pytest.approx(715, abs=15)
    assert np.mean([run.sizes.sum() for run in runs]) == pytest.approx(7120, abs=50)
    moments = np.mean([list(size_moments(run.sizes).values()) for run in runs], axis=0)
    assert moments == pytest.approx([mu, sigma], abs=0.02)


def decisions_of_member_0(memberships, friends, p_social, preferential=False):
    """Count many decisions on one state. Groups must first appear in the order of their numbers."""
    members, groups = np.array(memberships, np.int32).T.copy()
    society = empty_society(members.max() + 1, members.size + len(friends), contacts=1)
    state = kernel_state(1)
    groups[np.unique(groups, return_index=True)[1]] = NEW_GROUP
    carry_out(society, members, groups, 0, state)
    introduce(society.friends, np.array(friends, np.int32), np.zeros(len(friends), np.int32))
    decisions = np.empty(20_000, np.int32)
    decide(society, np.zeros_like(decisions), decisions, 0.0, p_social, preferential, state)
    return Counter(decisions.tolist())


def assert_proportional(counts, weights):
    assert counts.keys() == weights.keys()
    expected = np.array(list(weights.values())) * counts.total() / sum(weights.values())
    assert chisquare([counts[group] for group in weights], expected).pvalue > 1e-3


@pytest.mark.parametrize("friends", [[1, 2, 3], [1] * 70 + [2, 3, 2]])
def test_a_social_choice_counts_each_friend_once_in_each_of_their_groups(friends):
    memberships = [(0, 0), (1, 0), (1, 1), (2, 1), (3, 1), (1, 2), (3, 3), (2, 3), (4, 4), (4, 2)]
    assert_proportional(decisions_of_member_0(memberships, friends, 1.0), {1: 3, 2: 1, 3: 2})


def test_a_social_choice_without_candidates_does_nothing():
    assert decisions_of_member_0([(0, 0), (1, 0), (2, 1)], [1], 1.0).keys() == {NOTHING}


@pytest.mark.parametrize("own_groups", [1, 500])
@pytest.mark.parametrize(("preferential", "weights"), [(False, (1, 1)), (True, (1, 3))])
def test_a_random_choice_is_among_the_groups_not_joined(own_groups, preferential, weights):
    memberships = [(1, 0), (1, 1), (2, 1), (3, 1), *((0, 2 + g) for g in range(own_groups))]
    counts = decisions_of_member_0(memberships, [], 0.0, preferential)
    assert_proportional(counts, dict(enumerate(weights)))


@pytest.mark.parametrize("seed", range(30))
def test_every_run_is_a_valid_log(seed):
    rng = np.random.default_rng(seed)
    arrivals = rng.integers(0, 20, rng.integers(1, 20))
    chances = rng.choice([0, 0.1, 0.5, 1], 3)
    model = Model(arrivals, *chances, int(rng.choice([0, 1, 25, 1000])), bool(seed % 2))
    run = simulate(model, seed=seed)
    assert len(set(zip(run.members, run.groups, strict=True))) == run.members.size
    assert len(set(zip(run.members, run.steps, strict=True))) == run.members.size
    assert run.growth().new_members.tolist() == [2, *arrivals]
    assert run.log() == simulate(model, seed=seed).log()
    if model.contacts == 0:
        assert run.friendships() == 1 + arrivals.sum()


def test_the_expected_extent_is_that_of_a_run():
    run, extent = simulate(CHECK, seed=1), Extent.of(CHECK)
    growth = run.growth()
    found = [run.members.size, growth.sizes.size, growth.rate_counts.sum()]
    assert [extent.memberships, extent.groups, extent.rates] == pytest.approx(found, rel=0.1)
    assert 0.5 < extent.friendships / run.friendships() < 2


def test_one_large_step_reports_progress_as_it_goes():
    seen = []
    model = replace(CHECK, new_members=np.array([50_000]))
    simulate(model, seed=1, progress=Progress(lambda fraction, _: seen.append(fraction)))
    assert np.diff([*seen, 1]).min() + 1e-12 >= 0
    assert np.diff([*seen, 1]).max() < 0.1
