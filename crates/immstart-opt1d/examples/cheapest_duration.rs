//! How long should a task take, if time costs 1 a second and haste costs 4/p²?

use immstart_opt1d::{Error, brent, find_root, power_plus_line};

fn main() -> Result<(), Error> {
    let cost = |p: f64| p + 4.0 / (p * p);
    println!("closed form: {}", power_plus_line(4.0, 2.0, 1.0));
    println!("search:      {:.6}", brent(cost, 0.01, f64::INFINITY)?.at);
    println!("shortest that costs at most 5: {:.6}", find_root(|p| cost(p) - 5.0, 0.01, 2.0)?);
    Ok(())
}
