//! A paper's findings as text.

use antinode_lab::papers::{Account, Finding, Relation, Source};

fn from(source: Source, findings: &[Finding]) -> (Vec<&Finding>, usize) {
    let findings: Vec<_> = findings.iter().filter(|finding| finding.row.source == source).collect();
    let width = findings.iter().map(|finding| finding.row.quantity.chars().count()).max().unwrap_or(0);
    (findings, width)
}

/// Each miss has the number of its reason, and the reasons follow the table.
pub fn printed(paper: &Account, findings: &[Finding]) -> String {
    let (findings, width) = from(Source::Printed, findings);
    let line = |[quantity, paper, ours, unit, place, verdict]: [&str; 6]| {
        format!("  {quantity:width$}  {paper:>9}  {ours:>10}  {unit:7}  {place:12}  {verdict}").trim_end().to_owned()
            + "\n"
    };
    let mut text = format!("{}\n\n{}", paper.credit, line(["", "paper", "ours", "", "where", ""]));
    let mut reasons = Vec::new();
    for finding in findings {
        let verdict = match finding.reason() {
            Some(reason) => {
                let number = reasons.iter().position(|known| *known == reason).unwrap_or(reasons.len());
                reasons.extend((number == reasons.len()).then_some(reason));
                format!("missed [{}]", number + 1)
            }
            None => if finding.agrees() { "met" } else { "MISSED" }.to_owned(),
        };
        let row = &finding.row;
        let (sign, resolution) = match finding.relation {
            Relation::Near => ("", row.tolerance),
            Relation::Below => ("< ", 0.1 * row.ours.abs().max(1e-3)),
            Relation::Above => ("> ", 0.1 * row.ours.abs().max(1e-3)),
        };
        let (paper, ours) = (format!("{sign}{}", row.paper), figure(row.ours, resolution));
        text += &line([&row.quantity, &paper, &ours, row.unit, finding.basis, &verdict]);
    }
    let reasons = reasons.iter().zip(1..).map(|(reason, number)| format!("  [{number}] {reason}\n"));
    let others = paper.not_compared.iter().map(|what| format!("  Not compared: {what}\n"));
    format!("{text}\n{}", reasons.chain(others).collect::<String>())
}

/// Under the equations that each group was derived from.
pub fn derived(paper: &Account, findings: &[Finding]) -> String {
    let (findings, width) = from(Source::Derived, findings);
    let line = |[quantity, derived, ours, within, unit, verdict]: [&str; 6]| {
        format!("  {quantity:width$}  {derived:>10}  {ours:>10}  {within:>9}  {unit:7}  {verdict}")
            .trim_end()
            .to_owned()
            + "\n"
    };
    let mut text = format!("{}\n", paper.credit);
    for group in findings.chunk_by(|a, b| a.basis == b.basis) {
        text += &format!("\n  Derived from {}:\n{}", group[0].basis, line(["", "derived", "ours", "within", "", ""]));
        for Finding { row, .. } in group {
            let [derived, ours, within] =
                [row.paper, row.ours, row.tolerance].map(|value| figure(value, row.tolerance));
            text +=
                &line([&row.quantity, &derived, &ours, &within, row.unit, if row.agrees() { "" } else { "DIFFERS" }]);
        }
    }
    text
}

/// With two digits of the tolerance.
fn figure(value: f64, tolerance: f64) -> String {
    match 1.0 - tolerance.log10().floor() {
        decimals if decimals > 7.0 && value != 0.0 => format!("{value:.2e}"),
        decimals => format!("{value:.*}", decimals.clamp(0.0, 7.0) as usize),
    }
}
