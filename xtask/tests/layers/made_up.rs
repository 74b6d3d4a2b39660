//! The rules on made-up crates, where each must fail.

use crate::{rules, source};

/// Of a crate whose layers are `low`, `high` and its root.
fn faults(files: &[(&str, &str)]) -> Vec<String> {
    let read = |name: &str| files.iter().find(|(file, _)| *file == name).map(|(_, text)| text.to_string());
    rules::faults(&source::modules("lib.rs", &read), &[&["low"], &["high"], &["lib"]])
}

fn faults_of_low(low: &str) -> Vec<String> {
    faults(&[("lib.rs", "mod low; mod high; pub use high::Top;"), ("low.rs", low), ("high.rs", "pub struct Top;")])
}

#[test]
fn an_import_from_a_later_layer_is_found_however_it_is_written() {
    for (low, path) in [
        ("use crate::high::Top;", "crate::high::Top"),
        ("use crate::{high::{Top as Peak}};", "crate::high::Top"),
        ("use super::high::*;", "super::high"),
        ("use crate::Top;", "crate::Top"),
        ("fn f() { use crate::high::{self}; }", "crate::high"),
        ("fn f(_: Vec<super::high::Top>) {}", "super::high::Top"),
        ("fn f() { println!(\"{}\", (crate::Top::NAME)); }", "crate::Top::NAME"),
        ("mod inner { use super::super::Top; }", "super::super::Top"),
    ] {
        assert_eq!(faults_of_low(low), [format!("low.rs imports {path} from high.rs, in a later layer")], "{low}");
    }
}

#[test]
fn unit_tests_comments_and_other_crates_are_free() {
    let low = "/// See [`crate::Top`].\nuse other::high::Top; #[cfg(test)] mod tests { use crate::Top; }";
    assert_eq!(faults_of_low(low), [""; 0]);
}

#[test]
fn the_table_and_the_files_must_match() {
    let found = faults(&[("lib.rs", "mod low; mod lowest;"), ("low.rs", ""), ("lowest.rs", "")]);
    assert_eq!(found, ["the table names high, which is no file or folder", "lowest.rs is in no layer"]);
}

#[test]
fn a_child_may_use_its_sibling_through_their_parent_but_not_the_parent_itself() {
    let with_child = |child| {
        let parent = "mod a; mod b; pub use a::A; pub use b::B; struct Own;";
        let rest = [("lib.rs", "mod low; mod high;"), ("high.rs", ""), ("low/b.rs", "pub struct B;")];
        faults(&[&rest[..], &[("low/mod.rs", parent), ("low/a.rs", child)]].concat())
    };
    assert_eq!(with_child("pub struct A(super::B);"), [""; 0]);
    assert_eq!(
        with_child("pub struct A(super::Own);"),
        ["a circle: low/a.rs -> low/mod.rs (super::Own) -> low/a.rs (a::A)"]
    );
}

#[test]
fn released_paths_are_for_other_crates_only() {
    let found = faults(&[
        ("lib.rs", "mod low; mod high; mod released; pub use released::*;"),
        ("released.rs", "pub mod old { pub use crate::low::Base; }"),
        ("low.rs", "pub struct Base;"),
        ("high.rs", "use crate::old::Base;"),
    ]);
    assert_eq!(found, ["high.rs imports crate::old::Base through released.rs"]);
}
