//! `antinode papers`

mod table;
mod xylophone;

use antinode_lab::papers::{ACCOUNTS, Account, Finding, Relation, Source};
use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::output::{print, print_json};

#[derive(clap::Args)]
pub struct Args {
    /// Leave out the derived values
    #[arg(long)]
    printed: bool,
    /// Print the rows as JSON
    #[arg(long)]
    json: bool,
}

/// What a finding is, which decides how it is counted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Value,
    Bound,
    Derived,
}

fn kind(finding: &Finding) -> Kind {
    match (finding.row.source, finding.relation) {
        (Source::Derived, _) => Kind::Derived,
        (Source::Printed, Relation::Near) => Kind::Value,
        (Source::Printed, _) => Kind::Bound,
    }
}

pub fn run(args: Args) -> Result<()> {
    let mut papers: Vec<(&Account, Vec<Finding>)> = std::thread::scope(|scope| {
        let all = ACCOUNTS.iter().chain([&xylophone::ACCOUNT]);
        let running: Vec<_> = all.map(|paper| (paper, scope.spawn(paper.findings))).collect();
        running.into_iter().map(|(paper, rows)| (paper, rows.join().expect("computing rows does not panic"))).collect()
    });
    for (_, findings) in &mut papers {
        findings.retain(|finding| !args.printed || kind(finding) != Kind::Derived);
        findings.sort_by_key(kind);
    }
    let all = || papers.iter().flat_map(|(_, findings)| findings);
    let [values, bounds, derived] = [Kind::Value, Kind::Bound, Kind::Derived].map(|wanted| {
        let of_kind = || all().filter(|finding| kind(finding) == wanted);
        (of_kind().filter(|finding| finding.agrees()).count(), of_kind().count())
    });

    if args.json {
        let tally = |(met, count): (usize, usize)| json!({"compared": count, "met": met});
        let summary = json!({"printed_values": tally(values), "printed_bounds": tally(bounds)});
        let papers: Vec<Value> = papers.iter().map(|(paper, findings)| paper_json(paper, findings)).collect();
        print_json(&json!({"papers": papers, "summary": summary}))?;
    } else {
        print(
            "PRINTED IN THE PAPERS\nA value is met if Antinode's rounds to it. Bounds and directions have < or >.\n",
        )?;
        papers.iter().try_for_each(|(paper, findings)| print(table::printed(paper, findings)))?;
        if !args.printed {
            print(
                "DERIVED, AND NOT IN THE PAPERS\nThese were computed from the corrected equations, outside Antinode.\n",
            )?;
            papers.iter().try_for_each(|(paper, findings)| print(table::derived(paper, findings)))?;
            print(format_args!(
                "{} of {} derived values differ. They check the code, and are no agreement with a paper.",
                derived.1 - derived.0,
                derived.1
            ))?;
        }
        print(format_args!(
            "Antinode meets {} of the {} values that the papers print, and {} of their {} bounds and directions.",
            values.0, values.1, bounds.0, bounds.1
        ))?;
    }
    let faults = all().filter(|finding| finding.is_fault()).count();
    ensure!(faults == 0, "{faults} of the values differ for no known reason");
    Ok(())
}

fn paper_json(paper: &Account, findings: &[Finding]) -> Value {
    let row = |finding: &Finding| {
        let mut row = json!(finding.row);
        (row["agrees"], row["relation"]) = (json!(finding.agrees()), json!(finding.relation));
        (row["basis"], row["reason"]) = (json!(finding.basis), json!(finding.reason()));
        row
    };
    let rows: Vec<Value> = findings.iter().map(row).collect();
    json!({"id": paper.id, "credit": paper.credit, "rows": rows, "not_compared": paper.not_compared})
}
