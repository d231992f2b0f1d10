//! Symbolic derivatives in an e-graph, extracted as one straight-line program.
