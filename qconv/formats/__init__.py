"""Code files, matrix files, and circuits and results for qiskit."""
