//! Online speed policies and their simulator, scored like the optimum.
