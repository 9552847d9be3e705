//! Fleet sizes and maximum objectives, against enumeration of all assignments.

mod fleet;
mod maximum;
mod traces;
