//! Table I, equations 7, 8 and 13 and the stable gains; and section VI with its power balance.

use antinode_lab::papers::PAPERS;

fn assert_agrees(id: &str, least_rows: usize) {
    let rows = (PAPERS.iter().find(|paper| paper.id == id).unwrap().rows)();
    let misses: Vec<_> = rows.iter().filter(|row| !row.agrees()).collect();
    assert!(rows.len() >= least_rows && misses.is_empty(), "{misses:#?}");
}

#[test]
fn every_value_of_berdahl_is_met() {
    assert_agrees("berdahl2012", 12 * 6 + 8 + 16);
}

#[test]
fn every_value_of_wijnand_is_met() {
    assert_agrees("wijnand2019", 40);
}
