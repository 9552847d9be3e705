//! A flag for each of the library's settings.

use std::ffi::OsStr;

use clap::builder::{OsStringValueParser, PossibleValue, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint};
use immstart::front_end::Definition;
use immstart::{Setting, Settings};

/// The settings that most uses of `command` need, which its help starts with.
fn common_settings(command: &str) -> Vec<&'static str> {
    use immstart::setting::*;
    let names: &[Setting] = match command {
        "solve" | "convert" => &[
            site,
            machines,
            power_table,
            idle_power,
            max_energy,
            max_qos,
            target,
            energy_weight,
            work_from,
            tariff,
        ],
        "pareto" => &[site, machines, points, power_table, idle_power, work_from, tariff],
        "fleet" => &[
            site,
            sizes,
            machine_cost,
            machine_costs,
            target,
            power_table,
            idle_power,
            energy_weight,
            reject_fee,
            work_from,
        ],
        "compare" => &[
            site,
            machines,
            boot_time,
            timeout,
            estimate,
            policies,
            schedule,
            power_table,
            idle_power,
            energy_weight,
            reject_fee,
            target,
            work_from,
        ],
        "calibrate" => {
            &[meter, machines, slots, whole_machines, power_table, column, trace_zone, pue]
        }
        "inspect" => &[serial, release, column, work_from, max_speed],
        "network" => &[machines, first, energy_weight],
        _ => &[],
    };
    names.iter().map(|setting| setting.0).collect()
}

/// With a longer name for its value, a flag pushes the help of its whole group onto lines of their own.
const LONGEST_VALUE_NAME: usize = 20;

/// `command` with the flags for the settings that it takes.
pub(crate) fn add_settings(command: Command) -> Command {
    let own: Vec<_> = (command.get_arguments().filter(|flag| !flag.is_positional()))
        .map(|flag| flag.get_id().clone())
        .collect();
    // The input flags of `verify` say how to read its instance.
    let needed = own.iter().find(|id| *id == "instance");
    let settings: Vec<_> = Definition::all_of(command.get_name()).collect();
    let names = common_settings(command.get_name());
    let is_common = |setting: &Definition| names.contains(&setting.name);
    let common = names.iter().filter_map(|&name| settings.iter().find(|it| it.name == name));
    let command = command.args(common.map(|setting| flag(setting, needed).help_heading("Common")));
    // Touching a flag moves it to the end, and so its heading too.
    let command = own.iter().fold(command, |command, id| command.mut_arg(id, |flag| flag));
    command.args(settings.iter().filter(|it| !is_common(it)).map(|setting| flag(setting, needed)))
}

fn flag(setting: &'static Definition, needed: Option<&clap::Id>) -> Arg {
    let flag = Arg::new(setting.name)
        .long(&*setting.name.replace('_', "-").leak())
        .short((setting.name == "machines").then_some('m'))
        .help(setting.help)
        .help_heading(setting.group);
    let flag = needed.into_iter().fold(flag, |flag, id| flag.requires(id));
    if setting.value_name.is_empty() {
        return flag.action(ArgAction::SetTrue);
    }
    let flag = if setting.value_name.len() > LONGEST_VALUE_NAME {
        let choices = setting.value_name.replace('|', ", ");
        flag.value_name("WHICH").help(format!("{} [possible values: {choices}]", setting.help))
    } else {
        flag.value_name(setting.value_name)
    };
    flag.action(if setting.is_list { ArgAction::Append } else { ArgAction::Set })
        .value_hint(if setting.value_name.ends_with("FILE") {
            ValueHint::AnyPath
        } else {
            ValueHint::Unknown
        })
        .value_parser(Checked(setting))
}

/// What the flags of `command` say.
pub(crate) fn settings(command: &str, flags: &ArgMatches) -> Settings {
    let mut settings = Settings::default();
    for Definition { name, set, .. } in Definition::all_of(command) {
        for typed in flags.get_raw(name).into_iter().flatten() {
            set(&mut settings, typed).expect("clap has checked it");
        }
    }
    settings
}

/// Lets clap refuse a bad value in its usual words, and list the choices.
#[derive(Clone)]
struct Checked(&'static Definition);

impl TypedValueParser for Checked {
    type Value = ();

    fn parse_ref(
        &self,
        command: &Command,
        flag: Option<&Arg>,
        typed: &OsStr,
    ) -> Result<(), clap::Error> {
        let set = self.0.set;
        OsStringValueParser::new()
            .try_map(move |typed| set(&mut Settings::default(), &typed))
            .parse_ref(command, flag, typed)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let choices = (self.0.choices)();
        if choices.is_empty() {
            None
        } else {
            Some(Box::new(choices.into_iter().map(PossibleValue::new)))
        }
    }
}
