//! What does it save to let requests on two GPUs take twice as long?

use immstart_clocks::model::{Instance, Job, Jobs, PowerModel, Sharing, check};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let requests = [(0.0, 5.0), (1.0, 4.0), (2.0, 1.0), (12.0, 3.0)];
    let mut instance = Instance::new(Jobs::new(requests.map(|(at, work)| Job::new(at, work)))?);
    instance.power = PowerModel::builder().levels([(700.0, 100.0), (1400.0, 400.0)]).build()?;
    (instance.slots, instance.sharing) = (4, Sharing::OneClock);
    let problem = instance.problem_on(2)?;

    for slowdown in [1.0, 2.0] {
        let allowed = |job: usize| Some(slowdown * requests[job].1);
        let schedule =
            immstart_clocks::place(&problem, allowed).ok_or("the requests do not fit")?;
        println!(
            "within {slowdown} times their work: {} J",
            check::evaluate(&problem, &schedule)?.energy
        );
    }
    Ok(())
}
