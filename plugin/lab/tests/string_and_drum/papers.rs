//! Table I, equations 7, 8, 12 and 13 and the stable gains; and section VI with its power balance.

use antinode_lab::papers::ACCOUNTS;

fn assert_is_accounted_for(id: &str, least_rows: usize) {
    let findings = (ACCOUNTS.iter().find(|paper| paper.id == id).unwrap().findings)();
    let faults: Vec<_> = findings.iter().filter(|finding| finding.is_fault()).collect();
    assert!(findings.len() >= least_rows && faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_value_of_berdahl_is_met_or_missed_for_its_known_reason() {
    assert_is_accounted_for("berdahl2012", 130);
}

#[test]
fn every_value_of_wijnand_is_met() {
    assert_is_accounted_for("wijnand2019", 37);
}
