//! Each crate runs one way: a file imports only from its own layer and those before it, and never in a circle.
//!
//! An import counts against the file that defines the item, whichever re-export it came by. The source is read, not
//! compiled, so a method call is not followed to its `impl`.

mod made_up;
mod resolve;
mod rules;
mod source;

use std::path::Path;

use rules::Layers;

#[track_caller]
fn assert_runs_one_way(root: &str, layers: Layers) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(root);
    let read = |file: &str| std::fs::read_to_string(root.with_file_name(file)).ok();
    let faults = rules::faults(&source::modules(&root.file_name().unwrap().to_string_lossy(), &read), layers);
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

#[test]
fn the_tasks_run_one_way() {
    assert_runs_one_way(
        "xtask/src/main.rs",
        &[&["workspace", "system"], &["bundles", "licences"], &["bench", "package"], &["main"]],
    );
}
