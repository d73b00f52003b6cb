"""Code files, and circuits for qiskit."""
