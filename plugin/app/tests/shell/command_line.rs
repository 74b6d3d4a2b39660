use std::fs;

use antinode::presets;

use crate::support::Program;

#[test]
fn a_mistake_gets_one_line_with_the_cause_and_leaves_no_file() {
    let program = Program::new();
    fs::write(program.path("text.txt"), "neither audio, nor MIDI, nor a model").unwrap();
    let mistakes: [(&[&str], &str); 16] = [
        (&["--set", "Mode 1 Ptich=3"], "\"Mode 1 Pitch\""),
        (&["--set", "latency=3"], "\"Simulated Latency\""),
        (&["--set", "Mode 1 Pitch"], "NAME=VALUE"),
        (&["--set", "Mode 1 Pitch=high"], "-1200 to 1200 cents"),
        (&["--set", "Mode 1 Decay=0"], "to 64"),
        (&["--set", "Band 1 Gain=NaN"], "Band 1 Gain"),
        (&["--set", "Instrument=Xilophone"], "did you mean \"Xylophone\""),
        (&["--preset", "Plain Barr"], "did you mean \"Plain Bar\""),
        (&["--midi", "absent.mid"], "absent.mid"),
        (&["--midi", "text.txt"], "not a Standard MIDI File"),
        (&["--input", "text.txt"], "text.txt"),
        (&["--model", "text.txt"], "text.txt"),
        (&["--seconds", "-1"], "above 0"),
        (&["--seconds", "1e9"], "at most 3600"),
        (&["--rate", "100"], "22050"),
        (&["--signal", "sond"], "sound"),
    ];
    for (args, cause) in mistakes {
        let line = program.refusal(&[&["render", "-o", "out.wav"], args].concat());
        assert!(line.contains(cause), "{line}");
    }
    assert!(program.refusal(&["render", "-o", "absent/out.wav"]).contains("does not exist"));
    assert!(program.refusal(&["rendr"]).contains("render"));
}

#[test]
fn a_render_never_replaces_its_own_input() {
    let program = Program::new();
    program.render(&["--seconds", "0.1"]);
    let before = fs::read(program.path("out.wav")).unwrap();
    assert!(program.refusal(&["render", "--input", "out.wav", "-o", "./out.wav"]).contains("also an input"));
    assert_eq!(fs::read(program.path("out.wav")).unwrap(), before);
}

#[test]
fn presets_lists_the_factorys_and_the_users_and_warns_of_a_broken_file() {
    let program = Program::new();
    fs::create_dir(program.path("presets")).unwrap();
    fs::write(program.path("presets/mine.json"), include_str!("examples/preset-1.json")).unwrap();
    fs::write(program.path("presets/broken.json"), "{").unwrap();
    let (printed, warned) = program.run(&["presets", "--json"]);
    let wanted: Vec<String> =
        presets::factory().into_iter().map(|preset| preset.name).chain(["Example".into()]).collect();
    assert_eq!(serde_json::from_str::<Vec<String>>(&printed).unwrap(), wanted);
    assert!(warned.contains("broken.json"), "{warned}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_editor_says_so_when_there_is_no_display() {
    assert!(Program::new().refusal(&[]).contains("no display"));
}
