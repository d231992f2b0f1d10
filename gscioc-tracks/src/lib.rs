//! Read recorded tracks, fit games to them and predict what comes next.
