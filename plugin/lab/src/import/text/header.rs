//! Finds the names of the columns among the lines above a table.

use super::role::{Role, role_of};
use super::table::{Table, cells};

/// The role of each cell of a row, by the nearest line above the table that names the columns.
pub(super) fn roles(table: &Table) -> Vec<Role> {
    let lines: Vec<Vec<String>> = table.above.iter().filter_map(|line| names(line, table)).collect();
    let roles_of = |names: &Vec<String>| names.iter().map(|name| role_of(name)).collect::<Vec<_>>();
    // Units may stand in a row of their own.
    let joined = lines
        .first()
        .zip(lines.get(1))
        .map(|(units, names)| names.iter().zip(units).map(|(name, unit)| format!("{name} {unit}")).collect::<Vec<_>>());
    let known = |roles: &Vec<Role>| roles.iter().filter(|&&role| role != Role::Unknown).count();
    let candidates = lines.first().into_iter().chain(&joined).chain(lines.iter().skip(1)).map(roles_of);
    let best = candidates.reduce(|best, roles| if known(&roles) > known(&best) { roles } else { best });
    best.unwrap_or_else(|| vec![Role::Unknown; table.sample.len()])
}

/// The line as one name for each cell of a row, if it can be split that way.
fn names(line: &str, table: &Table) -> Option<Vec<String>> {
    let width = table.sample.iter().rposition(|cell| !cell.is_empty())? + 1;
    let filled = |names: &Vec<String>| names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let split = |separator: char| cells(line, separator).map(str::to_owned).collect::<Vec<_>>();
    // Names are often separated in another way than the numbers, and may hold spaces themselves.
    let wide_gaps = || line.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect();
    let own = split(table.separator);
    let mut names = if table.separator != ' ' && own.len() >= width && filled(&own) <= table.sample.len() {
        own
    } else {
        let trimmed =
            |separator: char| cells(line.trim_start_matches([';', ' ', '\t']), separator).map(str::to_owned).collect();
        let ways = [trimmed('\t'), trimmed(';'), trimmed(','), wide_gaps(), phrases(line), trimmed(' ')];
        ways.into_iter().find(|names| filled(names) == width)?
    };
    names.resize(table.sample.len(), String::new());
    Some(names)
}

/// Splits at the words that name a quantity, leaving units and other words with the one before.
fn phrases(line: &str) -> Vec<String> {
    let mut phrases: Vec<String> = Vec::new();
    for word in cells(line, ' ') {
        let is_unit = word.starts_with(['(', '['])
            || ["hz", "khz", "db", "deg", "degrees", "rad"].contains(&&*word.to_lowercase());
        match phrases.last_mut() {
            Some(phrase) if is_unit || role_of(word) == Role::Unknown => phrase.extend([" ", word]),
            _ => phrases.push(word.to_owned()),
        }
    }
    phrases
}
