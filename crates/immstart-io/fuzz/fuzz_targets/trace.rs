//! Any bytes give an error or jobs, and the jobs survive being saved. A first line `?…` holds options.
#![no_main]

use immstart_io::{ReadOptions, Source, Syntax};

fn with_option(options: ReadOptions, word: &str) -> ReadOptions {
    let before = options.clone();
    match word.split_at_checked(1) {
        Some(("!", delimiter)) => {
            return delimiter.parse().map_or(options, |it| before.with_delimiter(it));
        }
        Some(("<", width)) => {
            return options.with_trim_to(width.parse().unwrap_or(usize::MAX));
        }
        _ => {}
    }
    (word.parse().map(|column| before.clone().with_column(column)))
        .or_else(|_| word.parse().map(|format| before.clone().with_format(format)))
        .or_else(|_| word.parse().map(|unit| before.clone().with_time_unit(unit)))
        .or_else(|_| word.parse().map(|release| before.clone().with_release(release)))
        .or_else(|_| word.parse().map(|formula| before.clone().with_work_from(formula)))
        .unwrap_or(options)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (words, file) = match bytes.iter().position(|&byte| byte == b'\n') {
        Some(end) if bytes[0] == b'?' => {
            (String::from_utf8_lossy(&bytes[1..end]), &bytes[end + 1..])
        }
        _ => ("".into(), bytes),
    };
    let trace = match words
        .split('&')
        .fold(ReadOptions::new(), with_option)
        .read(Source::new("file", file))
    {
        Ok(trace) => trace,
        Err(error) => return assert!(!error.to_string().contains(char::is_control)),
    };
    assert!(!trace.notes.iter().any(|note| note.to_string().contains(char::is_control)));
    for syntax in [Syntax::Csv, Syntax::Json, Syntax::Ron] {
        let mut saved = Vec::new();
        immstart_io::write(&mut saved, syntax, &trace.instance).unwrap();
        let options = ReadOptions::new();
        let again = options.read(Source::new("saved", saved.as_slice())).unwrap();
        assert_eq!(again.instance.jobs, trace.instance.jobs, "{}", String::from_utf8_lossy(&saved));
    }
});
