//! Degenerate results, extreme numbers and awkward text.

use immstart_core::*;
use immstart_report::Report;
use immstart_results::Comparison;
use rstest::rstest;

use crate::assert_sound;
use crate::results::{comparison, crowded, front, problem, solve, sweep};

#[rstest]
#[case::one_job(vec![Job::new(0.0, 1.0)], 1)]
#[case::all_rejected_at_one_instant(vec![Job::new(5.0, 1.0).with_reject_fee(0.0); 3], 2)]
#[case::many_rejected(vec![Job::new(5.0, 1.0).with_reject_fee(0.0); 2000], 2)]
#[case::before_time_zero(vec![Job::new(-9.0, 1.0), Job::new(-8.5, 1.0)], 1)]
#[case::unix_times(vec![Job::new(1.7e9, 1e-3), Job::new(1.7e9 + 1e-4, 1e-3)], 1)]
#[case::too_short_to_move_the_clock(vec![Job::new(0.0, 1e-9), Job::new(1e12, 1e-9)], 1)]
#[case::huge_speeds(vec![Job::new(0.0, 1e6), Job::new(1e-9, 1e-6), Job::new(1.0, 1.0)], 1)]
#[case::tiny(vec![Job::new(0.0, 1e-60), Job::new(1e-61, 1e-60)], 1)]
#[case::vast(vec![Job::new(0.0, 1e60), Job::new(1e59, 1e60)], 1)]
#[case::a_fleet_left_unused(vec![Job::new(0.0, 1.0)], 1_000_000)]
fn schedules_have_a_time_axis(#[case] jobs: Vec<Job>, #[case] machines: usize) {
    let solution = solve(&problem(jobs, machines));
    let page = assert_sound(&Report::from(&solution));
    let document = page.document();
    let ticks = document.descendants().find(|node| node.attribute("class") == Some("x-ticks"));
    let labels = ticks.unwrap().children().filter(|node| node.has_tag_name("text"));
    let labels: Vec<_> = labels.filter_map(|label| label.text()).collect();
    assert!(labels.len() >= 2 && labels.iter().all(|label| label.len() <= 7), "{labels:?}");
    assert!(labels.array_windows().all(|[a, b]| a != b), "{labels:?}");
}

#[test]
fn results_with_little_or_nothing_to_draw() {
    let tied = problem(vec![Job::new(0.0, 1.0); 3], 3);
    let (empty, single) = (front(&tied, &[]), front(&tied, &[0.5]));
    let (hopeless, free, no_sizes) =
        (sweep(&tied, 2, 1.0), sweep(&tied, 4, 0.0), sweep(&tied, 0, 0.0));
    let alone = Comparison::new(solve(&tied), Vec::new());
    let reports: [Report<'_>; 6] = [
        (&empty).into(),
        (&single).into(),
        (&hopeless).into(),
        (&free).into(),
        (&no_sizes).into(),
        (&alone).into(),
    ];
    insta::assert_snapshot!(reports.map(|report| assert_sound(&report).answer()).join("\n"));
}

#[rstest]
#[case::markup("</script><b>x", "</script><b>x")]
#[case::quotes("\"'&amp;]]><!--", "\"'&amp;]]><!--")]
#[case::control("a\0\u{1b}[1m\u{ffff}\u{202e}b", "a\u{fffd}\u{fffd}[1m\u{fffd}\u{fffd}b")]
fn text_stays_text(#[case] given: &str, #[case] shown: &str) {
    let jobs = crowded().jobs().iter().map(|job| job.with_id(given)).collect::<Vec<_>>();
    let comparison = comparison(&problem(jobs, 2), given, 8.0);
    let page = assert_sound(&Report::from(&comparison).with_source(given).with_notes([given]));
    for element in ["h1", "li", "span", "td", "text"] {
        assert!(page.texts(element).iter().any(|text| text.contains(shown)), "not in <{element}>");
    }
    assert!(page.texts("b").is_empty());

    let svg = Report::from(comparison.optimum.as_ref().unwrap()).svg();
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some(shown))
    );
}

#[test]
fn a_front_that_was_cut_short_says_so() {
    let front = crate::results::front(&crate::results::crowded(), &[1.0]);
    let is_flagged = |front| Report::from(&front).html().contains("Incomplete");
    assert_eq!([front.clone(), front.cut_short()].map(is_flagged), [false, true]);
}
