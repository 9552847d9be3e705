//! Times `allocate` on 100,000 terms i/x. The benchmark builds this against today's library and the released one.

use std::time::Instant;

use immstart_kkt::{AllocationError, Term, allocate};

const TERMS: u32 = 100_000;

fn main() -> Result<(), AllocationError> {
    let terms: Vec<_> = (1..=TERMS).map(|i| Term::new(move |x| f64::from(i) / x, |x| x)).collect();
    let start = Instant::now();
    let cost = allocate(&terms, f64::from(TERMS))?.cost();
    println!(r#"{{"seconds": {}, "totals": [{cost}]}}"#, start.elapsed().as_secs_f64());
    Ok(())
}
