//! Convex allocation under a budget, with multipliers and a KKT check.
