//! Tubes from measured impedances.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::Path;

use antinode_engine::model::{ModalModel, Mode, Origin};
use antinode_engine::settings::{ControllerKind, Settings, TubeDriver, TubeShape};
use antinode_engine::{Complex64, Event};
use antinode_lab::wind::{Kept, import_tube, tube_from_impedance};

use crate::support::{Player, RATE_HZ, cents, peak, tube};

fn player_of(path: &Path) -> (Player, Settings) {
    let air = import_tube(path).unwrap();
    let (player, mut settings) = (Player::new(RATE_HZ), tube(ControllerKind::Reed));
    player.session.edit_library(|library| library.tube = Some(air));
    (settings.tube.shape, settings.simulation.latency_ms) = (TubeShape::Imported, 5.0);
    (player, settings)
}

#[test]
fn a_cylinders_impedance_in_si_units_plays_its_first_resonance_and_is_kept() {
    // The wave takes 1 ms along the tube, so its quarter-wave resonance is 250 Hz.
    let mut text = String::from("Frequency (Hz), Real, Imag\n");
    for hz in (40..3000).step_by(2).map(f64::from) {
        let impedance = 2.6e6 * Complex64::new(0.03 * (hz / 250.0).sqrt(), TAU * hz * 1e-3).tanh();
        writeln!(text, "{hz}, {}, {}", impedance.re, impedance.im).unwrap();
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let (mut player, mut settings) = player_of(file.path());
    let first = player.session.library().tube.unwrap().modes[0];
    assert!((first.amplitude_per_s / 2000.0 - 1.0).abs() < 0.02, "a is 2 c / L, not {first:?}");
    assert!(cents(player.blow(&settings).frequency_hz, 250.0).abs() < 10.0);
    settings.tube.driver = TubeDriver::Piston;
    // The piston's half sample of lag flattens the harmonics, which pull the note with them.
    assert!((-5.0..0.0).contains(&cents(player.blow(&settings).frequency_hz, 250.0)));

    let kept = Kept::of(&player.session);
    let text = kept.to_json().unwrap();
    assert_eq!(Kept::from_json(&text), Ok(kept));
    let refusal = |text: &str| Kept::from_json(text).unwrap_err().to_string();
    assert!(refusal(&text.replace("\"version\":1", "\"version\":2")).contains("newer"));
    assert!(refusal(&text.replace("\"q\":", "\"q\":-")).contains("damaged"));
    assert!(refusal(&text[..50]).contains("damaged"));
}

#[test]
fn what_is_no_input_impedance_is_refused_with_the_reason() {
    let modes = vec![Mode::with_peak(200.0, 30.0, 1.0.into()), Mode::with_peak(600.0, 40.0, (-1.0).into())];
    for (origin, cause) in
        [(Origin::Response, "sign"), (Origin::Recording, "recording"), (Origin::Measured, "loudspeaker")]
    {
        let model = ModalModel { origin, modes: modes.clone(), ..ModalModel::default() };
        assert!(tube_from_impedance(&model).unwrap_err().to_string().contains(cause));
    }
}

#[test]
#[ignore = "needs ANTINODE_DATA"]
fn measured_impedances_sound_near_their_first_resonance_where_the_reed_can_sustain_it() {
    let folder = Path::new(&std::env::var("ANTINODE_DATA").unwrap()).join("impedance-gpl");
    let expected: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (name, file) in expected["files"].as_object().unwrap() {
        let first_hz = file["modes"][0]["frequency_hz"].as_f64().unwrap();
        let (mut player, mut settings) = player_of(&folder.join(name));
        for driver in [TubeDriver::Loudspeaker, TubeDriver::Piston] {
            settings.tube.driver = driver;
            let tone = player.blow(&settings);
            let keyed = player.begin(&settings, Event::NoteOn { note: 57, velocity: 0.7 }).tone();
            assert!(cents(tone.frequency_hz, first_hz).abs() < 30.0 && tone.rms > 0.3, "{name}: {tone:?}");
            assert!(cents(keyed.frequency_hz, 220.0).abs() < 10.0, "{name}: {keyed:?}");
        }
        // These narrow tubes peak below 14 Zc, so a reed whose slope is under 1/20 cannot sustain them.
        settings.reed.embouchure = 0.05;
        assert!(peak(&player.begin(&settings, Event::MEDIUM_STRIKE).run(1.0)[43_200..]) < 1e-4);
    }
}
