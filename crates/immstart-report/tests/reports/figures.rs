//! What a report says is what its result holds.

use immstart_core::*;
use immstart_core::{Pool, Sharing, Signal, Supply};
use immstart_flow::Solver;
use immstart_report::Report;
use immstart_results::Comparison;
use immstart_testkit::{Mix, assert_close, random_problem};
use rstest::rstest;

use crate::results::{comparison, crowded, front, solve, sweep};
use crate::{Page, assert_sound};

#[track_caller]
fn assert_shows(page: &Page, pointer: &str, expected: f64) {
    let text = page.figure(pointer);
    let (number, symbol) = text.split_once(' ').unwrap_or((&text, ""));
    let size = match symbol {
        "" | "s" | "J" => 1.0,
        "ms" => 1e-3,
        "kJ" => 1e3,
        "kWh" => 3.6e6,
        _ => panic!("unexpected unit in {text}"),
    };
    assert_close(number.replace(',', "").parse::<f64>().unwrap() * size, expected, 5.1e-4, pointer);
}

#[rstest]
fn random_solutions(#[values(false, true)] switch_off: bool) {
    let mix = Mix { jobs: 12, switch_off, ..Mix::SMALL };
    let solutions =
        (0..150).filter_map(|seed| Solver::new().solve(&random_problem(seed, mix)).ok());
    let mut count = 0;
    for solution in solutions {
        let (page, totals) = (assert_sound(&Report::from(&solution)), solution.totals());
        assert_shows(&page, "/total", totals.total);
        if solution.problem().objective().qos() != immstart_core::Qos::None {
            assert_shows(&page, "/qos", totals.qos);
        }
        assert_shows(&page, "/energy", totals.energy);
        assert_shows(&page, "/late_jobs", totals.late_jobs as f64);
        let jobs = page.texts("title").into_iter().filter(|tip| tip.starts_with("Job "));
        let (rejected, run): (Vec<_>, Vec<_>) = jobs.partition(|tip| tip.ends_with("rejected"));
        assert_eq!(rejected.len(), totals.rejected_jobs);
        assert_eq!(run.len(), solution.schedule().runs().flatten().count());
        count += 1;
    }
    assert!(count > 40, "only {count} problems had a solution");
}

#[test]
fn the_chart_of_a_small_schedule() {
    let svg = Report::from(&solve(&crowded())).svg();
    insta::assert_snapshot!(svg.split_once("</style>\n").unwrap().1);
}

#[test]
fn a_weak_certificate_is_not_called_optimal() {
    let schedule = solve(&crowded()).schedule().clone();
    let solution = check::certify(&crowded(), schedule, Certificate::prices(Vec::new())).unwrap();
    let page = assert_sound(&Report::from(&solution));
    assert!(
        page.answer().contains("the best schedule found ")
            && page.answer().ends_with("[Not proved optimal]")
    );
    assert_shows(&page, "/lower_bound", solution.lower_bound());
    assert!(!page.0.contains("gain nothing from more machines"));
}

#[test]
fn the_costliest_burst_names_the_job_that_hurries() {
    // Job 2 has 7 s for 20 of work, at a cost of 7 + 20³/7², where it would pay 37.8 undisturbed.
    let cells = Page::of(&Report::from(&solve(&crowded()))).texts("td");
    let cells = &cells[cells.len() - 6..];
    assert_eq!(cells[..2], ["1", "12 s"]);
    assert_eq!(cells[3..6], ["3 in 12 s", "2", "2.857"]);
    assert!(cells[2].parse::<f64>().unwrap() >= 132.4);
}

#[test]
fn switching_off_splits_the_energy() {
    let power = PowerModel::builder()
        .levels([(1.0, 100.0)])
        .idle_power(50.0)
        .off_power(5.0)
        .wake_energy(1000.0);
    let jobs =
        Jobs::new([Job::new(0.0, 10.0), Job::new(20.0, 10.0), Job::new(130.0, 10.0)]).unwrap();
    let fleet = Fleet::identical(1, power.build().unwrap()).unwrap();
    let tariff = Some(Signal::constant(7200.0).unwrap());
    let fleet = fleet.with_supply(Supply { tariff, ..Supply::default() });
    let solution = solve(&Problem::new(jobs, fleet, Objective::default()).unwrap());
    let page = assert_sound(&Report::from(&solution));
    for text in [
        "running: 3 kJ (60%)",
        "idle: 500 J (10%)",
        "off: 500 J (10%)",
        "waking: 1 kJ (20%)",
        "on, mean",
    ] {
        assert!(page.texts("li").contains(&text.into()), "{text}");
    }
    assert!(
        page.0.contains("Machines switch off ") && page.0.contains("<path class=\"off\" d=\"M153")
    );
    assert!(page.texts("dd").iter().any(|text| text.starts_with("10.00")));
}

#[test]
fn a_front_with_a_budget() {
    let front = front(&crowded(), &[0.01, 0.1, 1.0, 10.0, 100.0]);
    let middle = front.points()[2];
    let page = assert_sound(&Report::from(&front).with_budget(Budget::MaxQos(middle.qos)));
    for (nth, point) in front.points().iter().enumerate() {
        assert_shows(&page, &format!("/points/{nth}/qos"), point.qos);
        assert_shows(&page, &format!("/points/{nth}/energy"), point.energy);
    }
    assert!(page.texts("dd").contains(&format!("energy about {:.0}", middle.energy)));
    assert!(page.answer().contains(&format!("energy {:.1}.", front.knee().unwrap().energy)));

    let page = assert_sound(&Report::from(&front).with_budget(Budget::MaxEnergy(1.0)));
    assert!(page.texts("dd").contains(&"beyond this front".into()));
}

#[test]
fn a_sweep() {
    let sweep = sweep(&crowded(), 5, 50.0);
    let page = assert_sound(&Report::from(&sweep));
    assert_eq!(
        page.answer(),
        "Of these fleets, the best for 4 jobs has 3 machines. [Proved optimal]"
    );
    for (nth, size) in sweep.sizes().iter().enumerate() {
        assert_shows(&page, &format!("/sizes/{nth}/total"), size.total.unwrap());
        assert_shows(
            &page,
            &format!("/sizes/{nth}/total_with_machines"),
            size.total_with_machines.unwrap(),
        );
    }
    assert!(assert_sound(&Report::from(&sweep.cut_short())).answer().ends_with("[Incomplete]"));
}

#[test]
fn a_policy_that_misses_a_target_does_not_lead() {
    let mut rows = comparison(&crowded(), "sound", 8.0).policies;
    let mut cheat = rows[1].clone();
    (cheat.name, cheat.meets_targets) = ("cheat".into(), Some(false));
    (cheat.total, cheat.ratio) = (Some(1.0), Some(0.1));
    rows.push(cheat);
    let comparison = Comparison::new(solve(&crowded()), rows);
    let (page, chart) = (assert_sound(&Report::from(&comparison)), Report::from(&comparison).svg());
    assert!(page.answer().contains("“sound”") && page.0.contains("1 of 3"), "{}", page.answer());
    assert!(chart.find(">sound<").unwrap() < chart.find(">cheat<").unwrap());
    assert!(chart.contains("class=\"area grey faint\""), "{chart}");
}

#[rstest]
fn policies(#[values(8.0, 1000.0)] speed: f64) {
    let comparison = comparison(&crowded(), "fast", speed);
    let (page, fast) = (assert_sound(&Report::from(&comparison)), &comparison.policies[1]);
    assert_shows(&page, "/policies/1/total", fast.total.unwrap());
    assert_shows(&page, "/policies/1/ratio", fast.ratio.unwrap());
    assert!(page.texts("td").contains(&"optimum".into()));
    assert_eq!(page.figure("/policies/0/total"), "–");
    assert!(page.answer().contains("“fast”") && page.0.contains("1 job finds no machine"));
}

#[test]
fn a_wide_job_is_a_block_across_its_slots() {
    let jobs = [("train", 6), ("serve", 1)]
        .map(|(class, width)| Job::new(0.0, 8.0).with_class(class).with_width(width));
    let fleet = Fleet::from(
        Pool::new(2, PowerModel::default()).unwrap().with_slots(4, Sharing::default()).unwrap(),
    );
    let problem = Problem::new(Jobs::new(jobs).unwrap(), fleet, Objective::default()).unwrap();
    let schedule =
        Schedule::holding([vec![0..2, 3..7], vec![2..3, 8..8]].map(|held| Some((held, 8.0))));
    let solution = check::certify(&problem, schedule, Certificate::prices(Vec::new())).unwrap();
    let page = assert_sound(&Report::from(&solution));

    let document = page.document();
    let is_job =
        |it: &roxmltree::Node<'_, '_>| it.text().is_some_and(|tip| tip.starts_with("Job "));
    let blocks = document.descendants().filter(|it| it.has_tag_name("title") && is_job(it));
    let blocks = blocks.filter_map(|title| title.parent());
    let slots: Vec<f64> = blocks
        .map(|block| {
            let numbers =
                block.attribute("d").unwrap().split(|c: char| c.is_alphabetic() || c == ' ');
            let numbers: Vec<f64> = numbers.filter_map(|number| number.parse().ok()).collect();
            ((numbers[3] - numbers[1]) / 32.0).round()
        })
        .collect();
    assert_eq!(slots, [2.0, 4.0, 1.0]);
    assert!(page.0.contains("Every 4 slots in a row are one machine."));
    // Six quarters of a machine for 8 s.
    assert_eq!([0, 1].map(|nth| page.figure(&format!("/classes/{nth}/energy"))), ["12", "2"]);
}
