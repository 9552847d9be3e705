//! Settings by name, from a file to a document, as a front end other than the command uses them.

use immstart::io::{Source, Syntax, verify, write};
use immstart::io::{Spelling, Spelt};
use immstart::{Error, Input, Inquiry, Instance, Job, Jobs, Settings};
use rstest::rstest;

/// Two jobs of an hour, with ten hours between them.
const LOG: &str = "release,work\n0,3600\n39600,3600\n";

fn log() -> Source<'static> {
    Source::new("log", LOG.as_bytes())
}

pub(crate) fn settings(keywords: &str) -> Settings {
    let mut settings = Settings::default();
    for (name, value) in keywords.split(' ').filter_map(|pair| pair.split_once('=')) {
        settings.set(name, value).unwrap();
    }
    settings
}

#[test]
fn an_answer_holds_money_and_what_switching_off_saves() {
    let settings = settings(
        "machines=1 static_power=1kW dynamic_power=1kW min_speed=1 max_speed=1 idle_power=500 wake_energy=1kWh tariff=0.5",
    );
    let mut heard = Vec::new();
    let answer = Inquiry::new(&settings)
        .with_note_listener(|note| heard.push(note.clone()))
        .solve(log())
        .unwrap();
    assert_eq!(answer.notes(), heard);
    assert!(heard[0].to_string().contains("--max-qos 105%"));

    // Running takes 4 kWh, and the gap 5 kWh when idle or 1 kWh when off.
    assert_eq!(answer.baseline().money, Some(4.5));
    assert_eq!(answer.switch_off_saving().unwrap().energy, 4.0 * 3.6e6);
    for syntax in [Syntax::Json, Syntax::Ron] {
        let mut saved = Vec::new();
        write(&mut saved, syntax, &answer.document()).unwrap();
        assert_eq!(verify(Source::new("saved", &saved[..])).unwrap().totals().energy, 5.0 * 3.6e6);
    }
}

#[test]
fn jobs_from_anywhere_get_the_same_answer() {
    let settings = settings("machines=1 max_energy=25%");
    let trace = settings.read_options().read(log()).unwrap();
    let own = Instance::new(Jobs::new([Job::new(0.0, 3600.0), Job::new(39600.0, 3600.0)]).unwrap());
    for input in [log().into(), Input::Trace(trace.into()), Input::Instance(own.into())] {
        let total = Inquiry::new(&settings).solve(input).unwrap().result().total();
        assert!((total / 14400.0 - 1.0).abs() < 1e-9, "{total}");
    }
}

#[test]
fn the_trace_starts_at_its_date_whatever_is_trimmed_away() {
    let settings = settings("trace_start=1970-01-02 trim_to=2");
    let origin = |input: Input<'_>| {
        Inquiry::new(&settings).setup(input).unwrap().instance().jobs.origin().unwrap()
    };
    let log = Source::new("log", &b"release,work,width\n100,5,8\n700,5,1\n"[..]);
    let own = Instance::new(Jobs::new([Job::new(100.0, 5.0)]).unwrap());
    assert_eq!([log.into(), Input::Instance(own.into())].map(origin), [86_300.0; 2]);
}

#[test]
fn an_inquiry_reads_its_site() {
    let folder = tempfile::tempdir().unwrap();
    let site = folder.path().join("site.json");
    std::fs::write(folder.path().join("node.csv"), "mhz,watts\n1000,1000\n").unwrap();
    std::fs::write(&site, r#"{"pools": [{"machines": 2, "power_table": "node.csv"}]}"#).unwrap();
    let mut settings = settings("idle_power=100");
    settings.site = Some(site);
    // Two hours at 1 kW, and 2 × 11 − 1 at 100 W.
    assert_eq!(Inquiry::new(&settings).solve(log()).unwrap().baseline().energy, 4100.0 * 3600.0);
}

#[rstest]
#[case(
    "machines=1 max_qos=9 max_energy=9",
    "max_qos cannot be used with max_energy",
    "--max-qos cannot"
)]
#[case(
    "machines=1 qos=slowdown max_qos=2h",
    "but qos=\"slowdown\" is not",
    "but --qos slowdown is not"
)]
#[case(
    "machines=1 off_power=1",
    "off_power needs a wake_energy",
    "--off-power needs a --wake-energy"
)]
#[case("machines=1 max_energy=1e200", "budget is 1e200", "budget is 1e200")]
fn a_fault_names_keywords_or_flags(
    #[case] given: &str,
    #[case] keywords: &str,
    #[case] flags: &str,
) {
    let error = Inquiry::new(&settings(given)).solve(log()).unwrap_err();
    assert!(matches!(error, Error::Settings(_)));
    assert!(error.to_string().contains(keywords) && !error.to_string().contains("--"), "{error}");
    assert!(error.message().spelt(Spelling::Flags).contains(flags), "{error:?}");
}

#[rstest]
#[case("max_sped", "2", "\"max_sped\" is not a setting")]
#[case("max_speed", "fast", "max_speed is \"fast\": expected a finite number")]
fn a_bad_keyword_is_named(#[case] name: &str, #[case] value: &str, #[case] message: &str) {
    let error = Settings::default().set(name, value).unwrap_err();
    assert!(error.to_string().starts_with(message), "{error}");
}
