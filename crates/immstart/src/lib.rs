//! Proven optimal machines and speeds for jobs that must start on arrival.
