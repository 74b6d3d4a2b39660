//! `inspect` and `fit` on a raw measurement and on a flight recording.

use std::fs::{self, File};

use antinode::processor::Processor;
use antinode_lab::model_file;
use serde_json::Value;

use crate::support::{Program, RATE_HZ, instance, play, set};

const FLIGHT: &[u8] = include_bytes!("../../../lab/tests/files/fixtures/flight-v1.wav");

fn facts(program: &Program, name: &str) -> Value {
    serde_json::from_str(&program.run(&["inspect", name, "--json", "--plot", "plot.png"]).0).unwrap()
}

fn plot_height(program: &Program) -> u32 {
    let png = std::io::Cursor::new(fs::read(program.path("plot.png")).unwrap());
    png::Decoder::new(png).read_info().unwrap().info().height
}

#[test]
#[cfg_attr(all(windows, target_env = "gnu"), ignore = "MinGW's mathematics rounds differently on the main thread")]
fn fit_gives_the_model_that_the_plugin_found_in_its_measurement() {
    let (program, instance) = (Program::new(), instance(&["Simulated Latency=5"]));
    let mut processor = Processor::new(instance.clone(), RATE_HZ);
    play(&mut processor, 0.1);
    set(&instance, "Measure=On");
    while instance.session.raw_measurement().is_none() {
        play(&mut processor, 0.1);
        instance.session.poll();
    }
    instance.session.raw_measurement().unwrap().write(&mut File::create(program.path("bar.wav")).unwrap()).unwrap();

    program.run(&["fit", "bar.wav", "-o", "bar.json"]);
    let (mut fitted, found) = (model_file::load(program.path("bar.json")).unwrap(), instance.session.stored().unwrap());
    fitted.name.clone_from(&found.name);
    assert_eq!(fitted, *found);
    let (facts, frames) =
        (facts(&program, "bar.wav"), hound::WavReader::open(program.path("bar.wav")).unwrap().duration());
    assert!(facts["kind"] == "measurement" && facts["points"] == frames && facts["report"]["outcome"] == "complete");
    assert!(program.run(&["inspect", "bar.wav"]).0.contains("ran to their end") && plot_height(&program) == 420);
}

#[test]
fn inspect_says_when_and_why_control_stopped() {
    let program = Program::new();
    let instance = instance(&["Instrument=Live", "Controller=Bands", "Band 1 Gain=1"]);
    instance.session.recorder().write_to(program.path("flight"));
    let mut processor = Processor::new(instance.clone(), RATE_HZ);
    for tenth in 0..40 {
        match tenth {
            5 => set(&instance, "Arm=On"),
            20 => processor.process(&mut [f32::NAN], &mut [0.0]),
            _ => {}
        }
        play(&mut processor, 0.1);
        instance.session.poll();
    }
    let path = instance.session.recorder().status().kept.unwrap();
    let (words, facts) = (program.run(&["inspect", path.to_str().unwrap()]).0, facts(&program, path.to_str().unwrap()));
    assert!(words.contains("At 2.01 s: Control stopped. The input held a value that is no audio"), "{words}");
    assert!(words.contains("2    0.50  Control began, with the Bands controller."), "{words}");
    assert!(
        facts["kind"] == "flight" && facts["final_state"] == "disarmed" && facts["last_stop"] == facts["entries"][2]
    );
    assert!((facts["points"].as_f64().unwrap() / RATE_HZ - 3.0).abs() < 0.02 && plot_height(&program) == 420);
}

#[test]
fn inspect_explains_and_plots_the_estimates() {
    let program = Program::new();
    fs::write(program.path("flight.wav"), FLIGHT).unwrap();
    let words = program.run(&["inspect", "flight.wav"]).0;
    assert!(
        words.contains("Mode 2 is eased off. Something is damping it") && words.contains("25 % at 0.00 s"),
        "{words}"
    );
    assert_eq!(facts(&program, "flight.wav")["readings"][0]["modes"][1]["trust"], 0.25);
    assert_eq!(plot_height(&program), 4 * 420);
}

#[test]
fn a_take_that_cannot_be_used_gets_one_line_and_stays_as_it_is() {
    let program = Program::new();
    fs::write(program.path("flight.wav"), FLIGHT).unwrap();
    fs::write(program.path("cut.wav"), &FLIGHT[..FLIGHT.len() - 100]).unwrap();
    fs::write(program.path("model.json"), include_str!("examples/released-0.1.0/model.json")).unwrap();
    for (args, cause) in [
        (&["inspect", "cut.wav", "--plot", "plot.png"][..], "cut.wav: the take is cut short"),
        (&["inspect", "flight.wav", "--plot", "./flight.wav"], "would replace"),
        (&["inspect", "flight.wav", "--plot", "absent/plot.png", "--json"], "does not exist"),
        (&["inspect", "model.json", "--plot", "plot.png"], "--plot draws"),
        (&["fit", "flight.wav"], "gives no model"),
    ] {
        assert!(program.refusal(args).contains(cause), "{args:?}");
    }
    assert_eq!(fs::read(program.path("flight.wav")).unwrap(), FLIGHT);
}
