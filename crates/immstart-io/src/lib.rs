//! Readers and writers for job traces, power data and immstart's own files.
