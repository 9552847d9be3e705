//! Holds the libraries to what they have promised: every line of fixtures/api.txt must still be in their docs.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, ensure};

use crate::workspace;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Add what is new to the list. Nothing is ever taken off it
    #[arg(long)]
    record: bool,
}

/// Traits that the compiler gives or needs, and no caller relies on.
const UNPROMISED: [&str; 6] =
    ["Freeze", "RefUnwindSafe", "StructuralPartialEq", "Unpin", "UnsafeUnpin", "UnwindSafe"];

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut doc = workspace::cargo();
    workspace::run(doc.args(["doc", "--quiet", "--no-deps"]))?;
    let mut offered = BTreeSet::new();
    for (library, _) in workspace::LIBRARIES {
        offered.extend(surface(&library.replace('-', "_"))?);
    }

    let path = workspace::root().join("fixtures/api.txt");
    let list = fs::read_to_string(&path).context("cannot read fixtures/api.txt")?;
    let promised: BTreeSet<String> = list.lines().map(Into::into).collect();
    let lines = |these: &BTreeSet<String>, not_in| -> String {
        these.difference(not_in).map(|line| format!("{line}\n")).collect()
    };
    let (broken, new) = (lines(&promised, &offered), lines(&offered, &promised));
    ensure!(broken.is_empty(), "these promises are broken:\n{broken}");
    if args.record {
        let all = lines(&offered, &BTreeSet::new());
        immstart::io::replace_file(path, |out| out.write_all(all.as_bytes()))?;
    } else {
        ensure!(
            new.is_empty(),
            "these are new; promise them with `cargo xtask api --record`:\n{new}"
        );
    }
    eprintln!("The libraries keep their {} promises.", offered.len());
    Ok(())
}

/// One line for each item, re-export, field, variant, method and trait in the docs of `library`.
fn surface(library: &str) -> Result<Vec<String>> {
    let read = |page: &str| {
        let path = workspace::target().join("doc").join(library).join(page);
        fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
    };
    let (index, all) = (read("index.html")?, read("all.html")?);
    let mut lines: Vec<String> = (index.split(" id=\"reexport.").skip(1))
        .map(|entry| format!("{library}: {}", text(between(entry, "<code>", "</code>"))))
        .collect();
    for entry in between(&all, "<main>", "</main>").split("<li>").skip(1) {
        let (path, page) = (between(entry, "\">", "</a>"), read(between(entry, "href=\"", "\""))?);
        lines.push(format!("{library}::{path}"));
        // The facade's pages are mostly copies, whose members are listed where they are defined.
        if between(&page, "class=\"src\" href=\"", "\"").contains(&format!("/src/{library}/")) {
            lines
                .extend(members(&page).iter().map(|member| format!("{library}::{path}: {member}")));
        }
    }
    Ok(lines)
}

fn members(page: &str) -> Vec<String> {
    let declaration = text(between(page, "class=\"rust item-decl\">", "</pre>"));
    let mut members = vec![without_value(declaration.split(" {").next().unwrap_or_default())];
    let own = page.split("<h2 id=\"blanket-implementations\"").next().unwrap_or(page);
    for entry in own.split(" id=\"").skip(1) {
        let (id, rest) = entry.split_once('"').unwrap_or_default();
        let header = || text(between(rest, "class=\"code-header\">", "</h"));
        let field = || text(between(rest, "<code>", "</code>"));
        match id.split('.').collect::<Vec<_>>()[..] {
            ["structfield", _] => members.push(field()),
            ["variant", name, "field", _] => members.push(format!("{name}.{}", field())),
            ["tymethod", _] => members.push(format!("required {}", header())),
            ["associatedtype", _] => members.push(header()),
            ["variant" | "method" | "associatedconstant", _]
                if !between(rest, "", ">").contains("trait-impl") =>
            {
                members.push(without_value(&header()));
            }
            [id] if id.starts_with("impl-") && id.contains("-for-") => {
                let name = between(id, "impl-", "-for-");
                // Not having a trait is no promise.
                if !UNPROMISED.contains(&name) && !header().contains('!') {
                    members.push(header());
                }
            }
            _ => {}
        }
    }
    members.iter().map(|member| without_parameter_names(member)).collect()
}

/// A caller never writes them, so they may change.
fn without_parameter_names(member: &str) -> String {
    let Some((head, rest)) = member.split_once('(').filter(|(head, _)| head.contains("fn ")) else {
        return member.to_owned();
    };
    let is_name = |word: &&str| {
        word.ends_with(':') && word.starts_with(|c: char| c == '_' || c.is_lowercase())
    };
    format!(
        "{head}({}",
        rest.split(' ').filter(|word| !is_name(word)).collect::<Vec<_>>().join(" ")
    )
}

/// A limit may rise, so a constant's value is no promise.
fn without_value(declaration: &str) -> String {
    let constant = declaration.split_once(" = ").filter(|(head, _)| !head.contains("fn "));
    constant.map_or(declaration, |(head, _)| head).to_owned()
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let rest = text.split_once(start).map_or("", |(_, rest)| rest);
    rest.split(end).next().unwrap_or(rest)
}

/// `html` as one line of plain text.
fn text(html: &str) -> String {
    let untagged: String = html
        .replace("<div", " <div")
        .replace("</div>", " ")
        .split('<')
        .enumerate()
        .map(|(nth, part)| part.split_once('>').filter(|_| nth > 0).map_or(part, |(_, rest)| rest))
        .collect();
    let line = untagged.split_whitespace().collect::<Vec<_>>().join(" ");
    let tidied =
        [("( ", "("), (", )", ")"), ("&lt;", "<"), ("&gt;", ">"), ("&#39;", "'"), ("&amp;", "&")];
    tidied.iter().fold(line, |line, (from, to)| line.replace(from, to))
}
