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
#[case("900 MHz, 80.5 W\n450 MHz, 90 W\n")]
#[case("900MHz;80500mW\n450MHz;90W\n")]
#[case("900 MHz 80500 mW\n450 MHz 90000 mW\n")]
#[case("a,b\n900 MHz, 80.5 W\n450 MHz, 90 W\n")]
#[case("clocks.sm, power.draw, power.limit\n900 MHz, 80.5 W, 300 W\n450 MHz, 90 W, 300 W\n")]
#[case(
    "name, clocks.sm, power.draw, uuid, index\nT4, 900 MHz, 80.5 W, x, y\nT4, 450 MHz, 90 W, x, y\n"
)]
#[case("mhz,watts\n900,80.5\nmhz,watts\n450,90\n")]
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
    assert_says(crate::said(table.notes()), "3 sleep states … --off-power 5 --wake-energy 1400");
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
    assert_says(crate::said(table.notes()), "2 types of host … \"b\" (3 hosts)");
}

#[rstest]
#[case("mhz,watts\n".into(), "no levels")]
#[case("mhz,watts\n100,5\n200,-1\n".into(), "line 3, column \"watts\": the power is -1")]
#[case("mhz,watts\n0,5\n".into(), "column \"mhz\" … --idle-power")]
#[case("mhz,watts\n100,NaN\n".into(), "\"NaN\" is not a finite number")]
#[case("speed,watts\n900MHz,5\n1GHz,6\n".into(), "\"1GHz\" is not in the unit")]
#[case("a,b,c\n1,2,3\n".into(), "--power-column watts=COLUMN")]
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
    fn a_fit_follows_measured_speeds() {
        // 10 + 80·speed³, where speed does not follow the clock.
        let file = "mhz,time,watts\n900,1,90\n800,2,20\n700,4,11.25\n600,1.25,50.96\n";
        let table = crate::options("power-column=time=time")
            .read_measurements(crate::source(file))
            .unwrap();
        let fit = PowerFit::of_table(&table, None).unwrap();
        for (found, expected) in
            [(fit.static_power, 10.0), (fit.alpha, 3.0), (fit.reference_level, 900.0)]
        {
            assert_close(found, expected, 1e-5, fit);
        }
        assert_close(
            PowerFit::of_table(&table, Some(800.0)).unwrap().dynamic_power,
            10.0,
            1e-5,
            "at 800",
        );
        assert!(matches!(
            PowerFit::of_table(&table, Some(850.0)),
            Err(FitError::NoSuchLevel { .. })
        ));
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

/// Each level of the table as (level, speed, watts), slowest first.
fn levels_under(flags: &str, file: &str) -> Vec<(f64, f64, f64)> {
    let table = crate::options(flags).read_power(source(file)).unwrap();
    let model = table.apply(immstart_core::PowerModel::builder()).build().unwrap();
    let rounded = |number: f64| (number * 1e9).round() / 1e9;
    model
        .levels()
        .iter()
        .map(|level| (level.level, rounded(level.speed), rounded(level.watts)))
        .collect()
}

#[rstest]
#[case("", "clock,time,energy\n900,2,200\n300,5,200\n")]
#[case("", "clock,runtime (ms),energy (mJ)\n900,2000,200000\n300,5000,200000\n")]
#[case("", "clock,time,energy\n900 MHz,2 s,0.2 kJ\n300 MHz,5000 ms,200 J\n")]
#[case("", "clock,time,energy (MJ)\n900,2,0.0002\n300,5,0.0002\n")]
#[case("", "clock,time,energy\n900,2,0.0002 MJ\n300,5,200000 mJ\n")]
#[case("", "CLOCK,TIME,ENERGY_MJ\n900,2,200000\n300,5,200000\n")]
#[case("power-column=energy=3:MJ", "CLOCK,TIME,ENERGY_MJ\n900,2,0.0002\n300,5,0.0002\n")]
#[case("", "clock,time (h),energy (MWh)\n900,2,0.0002\n300,5,0.0002\n")]
#[case("power-column=time=t", "clock,t,watts\n900,2,100\n300,5,40\n")]
#[case("power-column=speed=2", "mhz,tokens/s,power_mW\n900,50,100000\n300,20,40000\n")]
#[case(
    "power-column=level=1 power-column=time=2:ms power-column=energy=3:kJ",
    "900,2000,0.2\n300,5000,0.2\n"
)]
#[case(
    "power-column=level=power.limit power-column=speed=rate",
    "power.limit [W],power.draw [W],rate\n900 W,100 W,5\n300 W,40 W,2\n"
)]
#[case(
    "power-column=time=time power-where=app=b power-where=mem=877",
    "app,mem,clock,time,power\na,877,900,1,1\nb,877.0,900,2,100\nb,405,900,3,90\nb,877 MHz,300,5,40\n"
)]
#[case(
    "power-column=time=time power-where=clock=900 power-where=clock=300",
    "clock,time,power\n900,2,100\n600,3,70\n300,5,40\n"
)]
fn measured_speeds(#[case] flags: &str, #[case] file: &str) {
    assert_eq!(levels_under(flags, file), [(300.0, 0.4, 40.0), (900.0, 1.0, 100.0)]);
}

#[test]
fn run_times_beside_watts_count_only_on_request() {
    let file = "clock,time,watts\n900,2,100\n450,5,40\n";
    assert_eq!(levels_under("", file)[0], (450.0, 0.5, 40.0));
    assert_says(crate::said(read_power(file).unwrap().notes()), "--power-column time=2");
}

#[rstest]
#[case("power-where=app=c", "app,mhz,watts\nb,1,2\na,1,3\n", "column \"app\" has \"a\", \"b\"")]
#[case("power-column=watts=p:MB", "mhz,p\n1,2\n", "\"MB\" is no unit")]
#[case("power-column=energy=e", "mhz,e,x\n1,2,3\n", "--power-column time=COLUMN")]
#[case("power-column=time=t", "mhz,t,watts\n1,0,3\n", "line 2, column \"t\": the run time is 0")]
#[case("power-column=time=t", "mhz,t,watts\n1,2,3\n1,4,3\n", "another speed here than on line 2")]
#[case("power-column=class=app", "app,mhz,watts\n,1,2\n", "the class is missing")]
#[case("power-where=a=b", "<platform/>", "host=ID")]
fn choices_that_do_not_fit(#[case] flags: &str, #[case] file: &str, #[case] message: &str) {
    assert_says(crate::options(flags).read_power(source(file)).unwrap_err(), message);
}

#[rstest]
fn a_saved_model_keeps_its_speeds_and_classes(#[values("json", "ron", "csv")] syntax: &str) {
    let builder = immstart_core::PowerModel::builder;
    let model = builder()
        .class_levels("a", [(1.0, 0.8, 5.0), (2.0, 1.0, 9.0)])
        .class_levels("b", [(2.0, 1.0, 7.0)]);
    let model = model.build().unwrap();
    let flags = if syntax == "csv" {
        "power-column=class=1 power-column=level=2 power-column=speed=3"
    } else {
        ""
    };
    let saved = crate::written(&model, syntax.parse().unwrap());
    let read =
        crate::options(flags).read_power(source(&saved)).unwrap().apply(builder()).build().unwrap();
    let tables = |model: &immstart_core::PowerModel| {
        model
            .classes()
            .map(|(name, table)| (name.to_owned(), table.levels().to_vec()))
            .collect::<Vec<_>>()
    };
    assert_eq!(tables(&read), tables(&model));
}

#[rstest]
#[case("host id='master_host'", "", 4.0)]
#[case("cluster id='m' prefix='master_host' radical='0-0'", "", 4.0)]
#[case("host id='master_host'", "<prop id='role' value='compute_node'/>", 6.0)]
fn the_master_is_known_by_its_name(#[case] tag: &str, #[case] role: &str, #[case] watts: f64) {
    let hosts = host(tag, "1f", "5:6", role) + &host("host id='b'", "1f", "3:4", "");
    assert_eq!(read_power(&platform(&hosts)).unwrap().levels(), [(1.0, watts)]);
}

#[test]
fn the_watts_of_several_cores_are_the_whole_hosts() {
    let table = read_power(&platform(&host("host core='12'", "1f", "30:40:150", ""))).unwrap();
    assert_eq!(table.levels(), [(1.0, 150.0)]);
    assert_says(crate::said(table.notes()), "whole host … --slots 12");
}
