import numpy as np
import pytest
import stim

import qconv
from qconv.circuits.summary import summary


def test_the_stabilizer_picture_holds_the_matrix():
    block = qconv.load_code("fgg-gf4-1").block(3)
    figure = qconv.draw_stabilizers(block)
    letters = np.array(list("IXZY"))[figure.axes[0].images[0].get_array()]
    assert ["".join(row) for row in letters] == [text.replace(" ", "") for text in block.stabilizers]
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(("part", "gates"), [("encoder", 20), ("inverse", 20), ("bare", 48), ("flag", 56)])
def test_the_circuit_picture_has_each_cnot_of_a_frame(tmp_path, part, gates):
    figure = qconv.draw_circuit(qconv.load_code("small"), tmp_path / "frame.svg", part=part)
    assert sum(line.get_marker() == "+" for line in figure.axes[0].lines) == gates
    assert "<svg" in (tmp_path / "frame.svg").read_text()


def test_summary():
    circuit = stim.Circuit("R 0 1 2\nTICK\nREPEAT 5 {\nCX 0 1 1 2\nDEPOLARIZE1(0.1) 0\nTICK\nMPP X0*X1 Z2\n}")
    facts = summary(circuit)
    assert (facts["qubits"], facts["depth"], facts["two_qubit_gates"]) == (3, 16, 10)
    assert facts["gates"] == {"CX": 10, "MPP": 10, "R": 3}
