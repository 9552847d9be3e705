//! Least-cost schedules for jobs that start on arrival: network H and a fast timeline engine.
