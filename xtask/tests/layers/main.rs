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
fn the_engine_runs_one_way() {
    assert_runs_one_way(
        "plugin/engine/src/lib.rs",
        &[
            &["dsp"],
            &["model", "settings"],
            &["physics", "stimulus"],
            &["perform", "performance"],
            &["safety"],
            &["feedback"],
            &["estimator", "notes", "scene"],
            &["controllers"],
            &["instruments", "stability"],
            &["messages"],
            &["link", "flight"],
            &["live", "simulation"],
            &["rehearsal", "study"],
            &["engine"],
            &["lib"],
        ],
    );
}

#[test]
fn the_workshop_runs_one_way() {
    assert_runs_one_way(
        "plugin/fem/src/lib.rs",
        &[
            &["error", "progress"],
            &["numerics", "material"],
            &["bar"],
            &["air", "tune"],
            &["coupled"],
            &["factory"],
            &["lib"],
        ],
    );
}

#[test]
fn the_lab_runs_one_way() {
    assert_runs_one_way(
        "plugin/lab/src/lib.rs",
        &[
            &["encoding", "source", "import/limits", "message", "response"],
            &["model_file"],
            &["fit", "ringdown", "stability"],
            &["measure", "collocated", "impact"],
            // A take is audio with facts, and one of the things that can be imported.
            &["import/error", "import/audio"],
            &["take"],
            &["import", "flight"],
            &["session"],
            &["wind", "papers", "closed_loop", "imitation", "sound_check"],
            &["lib"],
        ],
    );
}

#[test]
fn the_plugin_and_its_editor_run_one_way() {
    assert_runs_one_way(
        "plugin/app/src/lib.rs",
        &[
            &["files", "devices", "plot"],
            &["params"],
            &["midi", "presets", "imitation"],
            &["instance"],
            &["state", "processor", "worker"],
            &["editor/theme", "editor/layout", "editor/words", "editor/job"],
            &["editor/desk"],
            &["editor/widgets"],
            &["editor/plot"],
            &["editor/drawings", "editor/panels"],
            &["editor/pages"],
            &["editor/window"],
            &["editor/mod"],
            &["shell"],
            &["lib"],
        ],
    );
}

#[test]
fn the_program_runs_one_way() {
    assert_runs_one_way("plugin/app/src/main.rs", &[&["standalone"], &["cli"], &["main"]]);
}

#[test]
fn the_tasks_run_one_way() {
    assert_runs_one_way(
        "xtask/src/main.rs",
        &[
            &["workspace", "system"],
            &["platform", "macos", "likeness"],
            &["cross"],
            &["bundles", "licences"],
            &["bench", "install", "package"],
            &["systems"],
            &["main"],
        ],
    );
}
