//! Solve, sample and fit general-sum games of boundedly rational agents.
