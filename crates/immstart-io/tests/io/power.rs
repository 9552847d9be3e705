//! Power tables, SimGrid platforms and the fit.

use immstart_io::{PowerTable, ReadError, ReadOptions};
use rstest::rstest;

use crate::{assert_says, source};

fn read_power(file: &str) -> Result<PowerTable, ReadError> {
    ReadOptions::new().read_power(source(file))
}

#[rstest]
#[case("mhz,watts\n900,80.5\n450,90\n")]
#[case("Power (W);Speed\n80,5;900\n90;450")]
#[case("900 80.5\n450 90\n")]
#[case("GPU test\n\nrun,memory MHz,core MHz,power_mW\n1,877,900,80500\n2,877,450,90000\n")]
#[case("clocks.sm [MHz], power.draw [W]\n900 MHz, 80.50 W\n450 MHz, 90.00 W\n")]
#[case("frequency,Power (kW)\n900,0.0805\n450,0.09\n")]
fn tables_of_any_spelling(#[case] file: &str) {
    assert_eq!(read_power(file).unwrap().levels(), [(900.0, 80.5), (450.0, 90.0)]);
}

fn platform(hosts: &str) -> String {
    format!(
        "<?xml version='1.0'?>\n<!DOCTYPE platform SYSTEM \"simgrid.dtd\">\n<platform><zone id='z'>\n{hosts}</zone></platform>"
    )
}

fn host(tag: &str, speed: &str, watts: &str, more: &str) -> String {
    let name = tag.split(' ').next().unwrap();
    format!("<{tag} speed='{speed}'><prop id='wattage_per_state' value='{watts}'/>{more}</{name}>")
}

#[test]
fn sleep_states_are_not_speeds() {
    let states = "<prop id='sleep_pstates' value='2:3:4'/><!-- <a><b> -->";
    let hosts = host(
        "host id='a'",
        "2Gf, 500Mf, 1Gf, 0.5f, 0.1f",
        "90:95:200, 80:85:120, 5:5, 100:100, 120:120",
        states,
    );
    let table = read_power(&platform(&hosts)).unwrap();
    assert_eq!(
        (table.levels(), table.idle_power()),
        (&[(2.0, 200.0), (0.5, 120.0)][..], Some(80.0))
    );
    assert_says(table.notes().join("\n"), "3 sleep states … --off-power 5 --wake-energy 1400");
}

#[test]
fn the_commonest_type_of_worker_is_taken() {
    let hosts = [
        host("host id='a'", "1f", "1:2", ""),
        host("cluster id='b' radical='0-1,7'", "3megaflops,0f", "3:4,1:1", ""),
        host("cluster id='m' radical='0-99'", "5f", "5:6", "<prop id='role' value='master'/>"),
    ];
    let table = read_power(&platform(&hosts.concat()).replace("wattage_per", "watt_per")).unwrap();
    assert_eq!(table.levels(), [(3.0, 4.0)]);
    assert_says(table.notes().join("\n"), "2 types of host … \"b\" (3 hosts)");
}

#[rstest]
#[case("mhz,watts\n".into(), "no levels")]
#[case("mhz,watts\n100,5\n200,-1\n".into(), "line 3, column \"watts\": the power is -1")]
#[case("mhz,watts\n0,5\n".into(), "column \"mhz\" … --idle-power")]
#[case("mhz,watts\n100,NaN\n".into(), "\"NaN\" is not a finite number")]
#[case("speed,watts\n900MHz,5\n1GHz,6\n".into(), "\"1GHz\" is not in the unit")]
#[case("a,b,c\n1,2,3\n".into(), "name one of them speed")]
#[case(platform("<host id='a' speed='1f'/>"), "wattage_per_state")]
#[case(platform(&host("host", "1f,2f", "1:2", "")), "line 4 … 2 speeds but watts for 1")]
#[case(platform(&host("host", "1Hz", "1:2", "")), "\"1Hz\" has no unit")]
#[case(platform("<host>"), "not well-formed")]
#[case("<!DOCTYPE a [<!ENTITY b 'c'>]><a/>".into(), "entities")]
fn faults_are_explained(#[case] file: String, #[case] message: &str) {
    assert_says(read_power(&file).unwrap_err(), message);
}

#[cfg(feature = "fit")]
mod fit {
    use immstart_io::{FitError, PowerFit, Syntax};
    use immstart_testkit::{Dice, assert_close};

    #[test]
    fn a_true_law_is_recovered() {
        let mut dice = Dice::new(1);
        for _ in 0..50 {
            let (rest, dynamic, alpha) =
                (dice.between(1.0, 90.0), dice.between(5.0, 200.0), dice.between(1.2, 6.0));
            let rows = [300.0, 1500.0, 700.0, 1000.0, 1250.0]
                .map(|mhz: f64| (mhz, rest + dynamic * (mhz / 1e3).powf(alpha)));
            let fit = PowerFit::of(&rows, Some(1e3)).unwrap();
            for (found, expected) in
                [(fit.static_power, rest), (fit.dynamic_power, dynamic), (fit.alpha, alpha)]
            {
                assert_close(found, expected, 1e-5, fit);
            }
            assert!(!fit.prefer_table);
        }
    }

    #[test]
    fn no_law_on_a_grid_is_nearer_to_noisy_data() {
        let mut dice = Dice::new(2);
        for _ in 0..20 {
            let rows: Vec<_> = (1..=8)
                .map(|step| (f64::from(step), f64::from(step * step) * dice.between(0.5, 1.5)))
                .collect();
            let error = |rest: f64, dynamic: f64, alpha: f64| {
                let squares = rows
                    .iter()
                    .map(|row| (rest + dynamic * (row.0 / 8.0).powf(alpha) - row.1).powi(2));
                (squares.sum::<f64>() / 8.0).sqrt()
            };
            let fit = PowerFit::of(&rows, None).unwrap();
            assert_close(
                fit.rms_error,
                error(fit.static_power, fit.dynamic_power, fit.alpha),
                1e-9,
                fit,
            );
            assert!(fit.model().is_ok() && fit.prefer_table);
            for _ in 0..2000 {
                assert!(
                    fit.rms_error
                        <= error(
                            dice.between(0.0, 8.0),
                            dice.between(30.0, 100.0),
                            dice.between(1.1, 4.0)
                        )
                );
            }
        }
    }

    #[test]
    fn what_cannot_be_fitted() {
        assert!(matches!(
            PowerFit::of(&[(1.0, 1.0), (2.0, 4.0), (2.0, 5.0)], None),
            Err(FitError::TooFewLevels { levels: 2, .. })
        ));
        assert_eq!(
            PowerFit::of(&[(1.0, 5.0), (2.0, 4.0), (3.0, 3.0)], None),
            Err(FitError::NotRising)
        );
        assert!(matches!(
            PowerFit::of(&[(1.0, 5.0)], Some(-1.0)),
            Err(FitError::OutOfRange { value: -1.0, .. })
        ));
        let concave =
            PowerFit::of(&[(1.0, 10.0), (2.0, 11.0), (3.0, 11.9), (4.0, 12.7)], None).unwrap();
        crate::assert_says(concave.advice().unwrap(), "no faster than speed");
        crate::assert_says(
            crate::written(&concave, Syntax::Json),
            "\"kind\": \"power-fit\" … \"static\": 9. … \"reference_level\": 4.0",
        );
    }
}

#[test]
fn a_level_with_two_powers_can_be_fitted_but_is_no_table() {
    let (options, file) = (crate::options(""), "mhz,watts\n500,50\n600,70\n500,51\n");
    assert_says(
        options.read_power(crate::source(file)).unwrap_err(),
        "file, line 4, column \"watts\": level 500 has 51 W here and 50 W on line 2",
    );
    assert_eq!(options.read_measurements(crate::source(file)).unwrap().levels().len(), 3);
}
