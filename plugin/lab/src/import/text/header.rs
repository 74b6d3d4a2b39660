//! Finds the names of the columns among the lines above a table.

use super::lines::cells;
use super::table::Table;
use crate::import::name::Name;
use crate::import::vocabulary::Role;

/// The name of each cell of a row, by the nearest line above the table that names the columns.
pub(super) fn column_names(table: &Table) -> Vec<String> {
    let lines: Vec<Vec<String>> =
        table.above.iter().filter_map(|line| names(line, table)).filter(|names| !is_prose(names)).collect();
    // LabVIEW's names always stand last, under settings that could pass for names too.
    if let Some(names) = lines.first().filter(|names| names[0] == "X_Value") {
        return names.clone();
    }
    // Units may stand in a row of their own.
    let role = |name: &String| Name::new(name).role();
    let names_axis = |names: &Vec<String>| names.iter().any(|name| Name::new(name).names_axis());
    let joined = lines.first().zip(lines.get(1)).map(|(units, names)| {
        names.iter().zip(units).map(|(name, unit)| format!("{name} ({unit})")).collect::<Vec<_>>()
    });
    let is_under_names = |joined: &&Vec<String>| {
        let keeps = |(unit, name): (&String, &String)| [Role::Unknown, role(name)].contains(&role(unit));
        names_axis(&lines[1]) && lines[0].iter().zip(*joined).all(keeps)
    };
    let merit =
        |names: &Vec<String>| (names_axis(names), names.iter().filter(|name| role(name) != Role::Unknown).count());
    let candidates = joined.iter().filter(is_under_names).chain(lines.first()).chain(&joined).chain(&lines);
    let best = candidates.reduce(|best, names| if merit(names) > merit(best) { names } else { best });
    best.cloned().unwrap_or_else(|| vec![String::new(); table.sample.len()])
}

/// Whether a line that splits into as many pieces as a row has cells is a remark or a setting all the same.
///
/// The name of the axis vouches for the other names, which may then say anything. Without one, all must be terse.
/// Either way, one at least must be more than a telling word in a phrase.
fn is_prose(names: &[String]) -> bool {
    let is_setting = names[0].ends_with([':', '=']) && names[1..].iter().any(|name| name.starts_with(char::is_numeric));
    let names: Vec<Name> = names.iter().map(|name| Name::new(name)).collect();
    let axis = names.iter().find(|name| name.names_axis());
    let mut telling = names.iter().filter(|name| name.role() != Role::Unknown).peekable();
    let is_vague = telling.peek().is_some() && telling.all(Name::is_vague);
    is_setting || is_vague || axis.map_or_else(|| !names.iter().all(Name::is_terse), |axis| !axis.is_terse())
}

/// The line as one name for each cell of a row, if it can be split that way.
fn names(line: &str, table: &Table) -> Option<Vec<String>> {
    let width = table.sample.iter().rposition(|cell| !cell.is_empty())? + 1;
    let filled = |names: &Vec<String>| names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let split = |separator: char| cells(line, separator).map(str::to_owned).collect::<Vec<_>>();
    // Names are often separated in another way than the numbers, and may hold spaces themselves.
    let wide_gaps = || line.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect();
    let mut own = split(table.separator);
    // LabVIEW names a last column that is empty in nearly all rows.
    own.pop_if(|name| name == "Comment");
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
        let phrases_so_far = phrases.len();
        let is_unit = word.starts_with(['(', '['])
            || ["hz", "khz", "db", "deg", "degrees", "rad", "rad/s", "cpm", "s", "ms"].contains(&&*word.to_lowercase());
        match phrases.last_mut() {
            // The quantity that follows "Time" need not be a known one.
            Some(phrase) if !is_unit && phrase.ends_with([')', ']']) && phrases_so_far == 1 => {
                phrases.push(word.to_owned())
            }
            Some(phrase)
                if is_unit || phrase.eq_ignore_ascii_case("angular") || Name::new(word).role() == Role::Unknown =>
            {
                phrase.extend([" ", word])
            }
            _ => phrases.push(word.to_owned()),
        }
    }
    phrases
}
