//! Measuring the simulated instruments, and controlling ones that the engine knows only by measurement.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use antinode_engine::Complex64;
use antinode_engine::live::Phase;
use antinode_engine::settings::{ControllerKind, InstrumentKind, Settings};

use crate::support::*;

const BLOCK: usize = 120;
const LATENCY: usize = 240;

fn measured_hz(mut settings: Settings) -> Vec<f64> {
    let mut player = Player::new(&settings);
    settings.measure = true;
    player.engine.set_settings(&settings);
    for _ in 0..30 {
        player.play(1.0);
    }
    let model = player.session.stored().unwrap_or_else(|| panic!("{:?}", player.session.messages()));
    model.modes.iter().map(|mode| mode.frequency_hz).collect()
}

#[test]
fn the_string_and_the_drum_can_be_measured_as_if_they_were_real() {
    let string = measured_hz(with_delay(paper_string(), LATENCY));
    assert_eq!(string.len(), 10, "{string:?}");
    assert!(string.iter().zip(1..).all(|(&hz, n)| cents(100.0 * f64::from(n), hz).abs() < 0.1), "{string:?}");
    let string = measured_hz(settings(InstrumentKind::String, ControllerKind::Analogs));
    assert!(cents(110.0, string[0]).abs() < 0.1 && string.len() >= 30, "{string:?}");
    let drum = measured_hz(with_delay(settings(InstrumentKind::Drum, ControllerKind::Drum), LATENCY));
    assert!(cents(MEMBRANE_HZ, drum[1]).abs() < 0.5 && (drum[0] - 57.6).abs() < 0.5, "{drum:?}");
}

/// Modes of frequency, decay time and signed peak, behind 5 ms of latency.
struct Room {
    player: Player,
    settings: Settings,
    /// The pole, the drive and the state of each mode.
    modes: Vec<(Complex64, f64, Complex64)>,
    sent: VecDeque<f32>,
    noise: fastrand::Rng,
}

impl Room {
    fn armed(controller: ControllerKind, modes: &[(f64, f64, f64)]) -> Self {
        let mode = |&(frequency_hz, decay_s, height): &(f64, f64, f64)| {
            let pole = (Complex64::new(-1.0 / decay_s, TAU * frequency_hz) / RATE_HZ).exp();
            (pole, 2.0 * height / (decay_s * RATE_HZ), Complex64::ZERO)
        };
        let (settings, noise) = (settings(InstrumentKind::Live, controller), fastrand::Rng::with_seed(1));
        let (modes, sent) = (modes.iter().map(mode).collect(), vec![0.0; LATENCY].into());
        let mut room = Self { player: Player::new(&settings), settings, modes, sent, noise };
        room.set(|settings| settings.measure = true);
        room.run(30.0);
        room.set(|settings| settings.arm = true);
        room.run(2.0);
        assert_eq!(room.player.session.telemetry().phase, Phase::Armed, "{:?}", room.player.session.messages());
        room
    }

    fn set(&mut self, change: impl FnOnce(&mut Settings)) {
        change(&mut self.settings);
        self.player.engine.set_settings(&self.settings);
        self.run(0.5);
    }

    fn run(&mut self, seconds: f64) -> Vec<f32> {
        let mut heard = Vec::new();
        while (heard.len() as f64) < seconds * RATE_HZ {
            let mut block = [0.0; BLOCK];
            for (sample, force) in block.iter_mut().zip(self.sent.drain(..BLOCK)) {
                let step = |(pole, drive, state): &mut (Complex64, f64, Complex64)| {
                    *state = *pole * *state + *drive * f64::from(force) + 1e-30;
                    state.re
                };
                *sample = (self.modes.iter_mut().map(step).sum::<f64>() + 3e-6 * (self.noise.f64() - 0.5)) as f32;
            }
            heard.extend(block);
            self.player.engine.process(&mut block, &mut [0.0; BLOCK]);
            self.sent.extend(block);
            self.player.session.poll();
        }
        heard
    }

    fn strike(&mut self, seconds: f64) -> Vec<f32> {
        self.modes.iter_mut().for_each(|(_, _, state)| *state += 0.01);
        self.run(seconds)
    }
}

#[test]
fn the_first_membrane_mode_of_an_unknown_drum_is_found_and_moved() {
    let with_speaker = [(70.0, 0.03, 0.8), (190.0, 0.06, -0.6), (380.0, 0.05, 0.1), (590.0, 0.04, -0.03)];
    for modes in [&with_speaker[..], &with_speaker[1..]] {
        let mut room = Room::armed(ControllerKind::Drum, modes);
        for cents in [300.0, -300.0] {
            room.set(|settings| settings.drum_control.pitch_cents = cents);
            assert_rings(after(&room.strike(0.4), 0.05), (shifted(190.0, cents), 0.06), (2.0, 0.1));
        }
    }
}

#[test]
fn analogs_act_on_an_unknown_string_through_the_predictor_and_are_held_within_reach() {
    // A peak of tau c^2 / 2m is a mobility in SI. The signs are those of a sensor that is not at the actuator.
    let modes = [(147.0, 0.8, 20.0), (295.0, 0.6, -25.0), (443.0, 0.5, 15.0), (592.0, 0.4, -10.0)];
    let mut room = Room::armed(ControllerKind::Analogs, &modes);
    room.set(|settings| settings.analogs.damper_ns_per_m = 0.1);
    let heard = room.strike(1.5);
    for (frequency_hz, decay_s, height) in modes {
        assert_rings(after(&heard, 0.2), (frequency_hz, decay_s / (1.0 + 0.1 * height.abs())), (0.3, 0.03));
    }

    room.set(|settings| (settings.analogs.damper_ns_per_m, settings.analogs.spring_n_per_m) = (0.0, 200.0));
    room.run(2.0);
    let raised_hz = 147.0 + 200.0 * (20.0 / 0.8) / (TAU * TAU * 147.0);
    assert_rings(after(&room.strike(1.5), 0.2), (raised_hz, 0.8), (0.3, 0.05));

    room.set(|settings| (settings.analogs.damper_ns_per_m, settings.analogs.spring_n_per_m) = (-0.06, 0.0));
    let heard = room.strike(3.0);
    assert!(partial(after(&heard, 0.5), 295.0).decay_s > 2.0);
    assert_eq!(room.player.session.telemetry().phase, Phase::Armed);
}
