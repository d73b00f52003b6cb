"""The example matrices of QDistRnd. They are GPL, so QDISTRND_MATRICES must name a folder with them."""

import os
from pathlib import Path

import pytest

import qconv

FOLDER = Path(os.environ.get("QDISTRND_MATRICES", "matrices"))
pytestmark = pytest.mark.skipif(not (FOLDER / "QX80.mtx").exists(), reason="QDISTRND_MATRICES is not set")


def test_a_css_pair():
    code = qconv.load_css_code(FOLDER / "QX80.mtx", FOLDER / "QZ80.mtx")
    found = code.distance()
    assert (code.n, code.k, found.lower, found.upper) == (80, 18, 5, 5)


@pytest.mark.filterwarnings("ignore:.*n5k1")
@pytest.mark.parametrize("name", ["n5k1.mtx", "n5k1A.mtx"])
def test_the_five_qubit_code(name):
    code = qconv.load_code(FOLDER / name)
    assert (code.n, code.k, code.distance().lower) == (5, 1, 3)
