import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitvid.dynamics.complexity.phrases import (
    entropy_density,
    largest_block,
    lempel_ziv,
    phrase_count,
    shuffling_gains,
)

APPEARANCES = [0, 1, 0, 2, 0, 3, 0, 1, 0, 2, 0, 3, 0, 1, 0, 2, 0, 4]


def phrases_by_definition(texts):
    """Each phrase is the shortest piece that has not occurred before its own last symbol."""
    count, history = 0, ""
    for text in texts:
        start = 0
        for end in range(1, len(text) + 1):
            if text[start:end] not in history + text[: end - 1] or end == len(text):
                count, start = count + 1, end
        history += text + "|"
    return count


@pytest.mark.parametrize(
    ("text", "phrases"), [("1101000011001", 5), ("0001101001000101", 6), ("0", 1), ("", 0)]
)
def test_worked_examples(text, phrases):
    assert lempel_ziv(list(text)) == phrases


def test_the_recurrence_paper_counts_without_self_overlap():
    assert lempel_ziv(APPEARANCES, self_overlap=False) == 6
    assert lempel_ziv(APPEARANCES) == 5


@settings(deadline=None, max_examples=300, derandomize=True)
@given(st.lists(st.text("001122", min_size=1, max_size=80), min_size=1, max_size=4))
def test_the_automaton_agrees_with_the_definition_also_across_joins(texts):
    code = np.array([int(symbol) for symbol in "".join(texts)])
    assert phrase_count(code, np.cumsum([len(text) for text in texts])[:-1]) == phrases_by_definition(texts)


def test_a_long_repetitive_code_agrees_with_the_definition():
    random = np.random.default_rng(0)
    code = np.tile(np.repeat(random.integers(0, 8, 12), 5), 80)
    code[random.integers(0, len(code), 60)] = 7
    assert lempel_ziv(code) == phrases_by_definition(["".join(map(str, code))])


@pytest.mark.parametrize(("alphabet", "bits"), [(2, 1.0), (8, 3.0)])
def test_h_of_fair_dice_is_their_entropy(alphabet, bits):
    code = np.random.default_rng(1).integers(0, alphabet, 100_000)
    assert entropy_density([code]) == pytest.approx(bits, rel=0.05)


def test_shuffling_finds_pattern_only_where_there_is_some():
    noise = np.random.default_rng(2).integers(0, 2, 20_000)
    assert shuffling_gains([noise], 10, seed=0).max() < 0.02
    assert shuffling_gains([np.tile([0, 1], 10_000)], 2, seed=0) == pytest.approx([1, 0], abs=0.05)


@pytest.mark.parametrize("root", [5, 10, 13])
def test_largest_block_is_ten_above_the_root(root):
    assert largest_block(root * 2**root) == root + 10
