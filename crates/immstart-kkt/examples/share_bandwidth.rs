//! Splits a link between three downloads so that their total time is least. No jobs are involved.

use immstart_kkt::{AllocationError, Term, allocate};

fn main() -> Result<(), AllocationError> {
    // Megabytes to fetch, and the most that each server sends in a second.
    let downloads = [(100.0, 50.0), (400.0, 50.0), (2500.0, 40.0)];
    let terms = downloads
        .map(|(size, cap)| Term::new(move |rate| size / rate, |rate| rate).within(0.0, cap));
    let allocation = allocate(&terms, 100.0)?;
    for ((size, _), rate) in downloads.iter().zip(allocation.amounts()) {
        println!("{size:>5} MB at {rate:.1} MB/s");
    }
    println!(
        "{:.1} s in all; one more MB/s would save {:.2} s",
        allocation.cost(),
        allocation.multiplier()
    );
    Ok(())
}
