//! Measure, arm and blow: the reed on a tube that the engine knows only by its samples.

use std::collections::VecDeque;

use antinode_engine::live::Phase;
use antinode_engine::settings::{ControllerKind, InstrumentKind, Settings};
use antinode_engine::{Engine, Event};
use antinode_lab::session::Session;
use antinode_lab::wind::{Kept, Tone, WindError, forget_fingering, keep_fingering};

use crate::real_tube::RealTube;
use crate::support::{Player, RATE_HZ, cents, peak, reed, tube};

const BLOCK: usize = 120;
const FIVE_MS: usize = 240;
/// Where the paper's rig plays on a tube of 139.7 Hz.
const HYBRID_HZ: f64 = 140.65;

struct TubeRig {
    session: Session,
    engine: Engine,
    tube: RealTube,
    on_its_way: VecDeque<f32>,
    noise: fastrand::Rng,
    settings: Settings,
}

impl TubeRig {
    fn new(session: Session, tube: RealTube, latency_samples: usize) -> Self {
        let settings = Settings { instrument: InstrumentKind::Live, ..reed(0.0, 0.2) };
        let (on_its_way, noise) = (vec![0.0; latency_samples].into(), fastrand::Rng::with_seed(1));
        let mut rig = Self { engine: session.activate(RATE_HZ), session, tube, on_its_way, noise, settings };
        rig.run(0.1);
        rig
    }

    /// The sensor and the actuator.
    fn run(&mut self, seconds: f64) -> [Vec<f32>; 2] {
        self.engine.set_settings(&self.settings);
        let [mut sensor, mut actuator] = [Vec::new(), Vec::new()];
        for _ in 0..(seconds * RATE_HZ) as usize / BLOCK {
            let mut block: [f32; BLOCK] = std::array::from_fn(|_| {
                let heard = self.tube.drive(self.on_its_way.pop_front().unwrap().into());
                (heard + 1e-4 * (self.noise.f64() - 0.5)).clamp(-1.0, 1.0) as f32
            });
            sensor.extend(block);
            self.engine.process(&mut block, &mut [0.0; BLOCK]);
            self.on_its_way.extend(block);
            actuator.extend(block);
        }
        self.session.poll();
        [sensor, actuator]
    }

    fn wait_for(&mut self, phase: Phase) {
        self.run(0.1);
        let is_reached = (0..400).any(|_| !self.run(0.1)[0].is_empty() && self.session.telemetry().phase == phase);
        assert!(is_reached, "{:?}", self.session.messages());
    }

    fn measure(&mut self) {
        (self.settings.measure, self.settings.arm, self.settings.reed.breath) = (true, false, 0.0);
        self.wait_for(Phase::Disarmed);
        self.settings.measure = false;
        self.run(0.1);
        assert!(self.session.stored().is_some(), "{:?}", self.session.messages());
    }

    fn arm(&mut self) {
        self.settings.arm = true;
        self.wait_for(Phase::Armed);
    }

    fn blow(&mut self, breath: f64, embouchure: f64) -> Tone {
        (self.settings.reed.breath, self.settings.reed.embouchure) = (breath, embouchure);
        self.run(0.8);
        let [sensor, actuator] = self.run(0.4);
        assert!(
            self.session.telemetry().phase == Phase::Armed && peak(&actuator) < 0.9,
            "{:?}",
            self.session.messages()
        );
        Tone::of(&sensor, RATE_HZ)
    }
}

fn db(tone: Tone, reference: Tone) -> f64 {
    20.0 * (tone.rms / reference.rms).log10()
}

#[test]
fn a_measured_tube_plays_with_no_calibration_and_survives_being_out_of_tune() {
    let mut rig = TubeRig::new(Session::new(), RealTube::new(RATE_HZ, 139.7), FIVE_MS);
    rig.measure();
    rig.arm();
    assert_eq!(peak(&rig.run(0.3)[1]), 0.0);
    let [soft, loud] = [0.5, 0.8].map(|breath| rig.blow(breath, 0.2));
    assert!(cents(loud.frequency_hz, HYBRID_HZ).abs() < 5.0, "{loud:?}");
    assert!((soft.rms / loud.rms / (0.398 / 0.661) - 1.0).abs() < 0.05, "{soft:?} {loud:?}");

    for (breath, embouchure) in [(0.45, 0.2), (0.5, 0.3), (0.8, 0.2), (1.5, 0.3)] {
        rig.tube.tune(139.7);
        let in_tune = rig.blow(breath, embouchure);
        for off_cents in [-20.0, -5.0, 5.0, 20.0] {
            rig.tube.tune(139.7 * (off_cents / 1200.0_f64).exp2());
            let tone = rig.blow(breath, embouchure);
            let pull = cents(tone.frequency_hz, in_tune.frequency_hz) - off_cents;
            assert!(pull.abs() < 1.0 && db(tone, in_tune).abs() < 0.2, "{breath} {off_cents}: {tone:?} {in_tune:?}");
        }
    }
    for breath in [0.02, 0.2, 0.33] {
        assert!(rig.blow(breath, 0.35).rms < 0.002);
    }
    rig.settings.reed.breath = 0.0;
    // What is left is the DC blocker's tail.
    assert!(peak(&rig.run(1.5)[1][60_000..]) < 1e-6);
}

#[test]
fn a_held_note_is_back_in_tune_five_seconds_after_a_slip() {
    let mut rig = TubeRig::new(Session::new(), RealTube::new(RATE_HZ, 139.7), FIVE_MS);
    rig.measure();
    rig.arm();
    for (breath, slip) in [(0.8, 24), (0.8, -64), (0.5, 8), (1.2, 128)] {
        let before = rig.blow(breath, 0.2);
        rig.on_its_way.resize(rig.on_its_way.len().strict_add_signed(slip), 0.0);
        (0..40).for_each(|_| drop(rig.run(0.1)));
        let after = rig.blow(breath, 0.2);
        assert!(cents(after.frequency_hz, before.frequency_hz).abs() < 1.0, "{slip}: {before:?} {after:?}");
    }
}

#[test]
fn the_gain_polarity_and_ac_coupling_of_the_rig_do_not_change_the_note() {
    for (volts, pascals, coupling_hz) in [(-20.0, 100.0, 2.0), (1.0, 2000.0, 20.0)] {
        let mut tube = RealTube::new(RATE_HZ, 139.7);
        (tube.full_scale_v, tube.full_scale_pa, tube.coupling_hz) = (volts, pascals, coupling_hz);
        let mut rig = TubeRig::new(Session::new(), tube, 257);
        rig.measure();
        rig.arm();
        let [silent, soft, loud] = [0.38, 0.5, 0.8].map(|breath| rig.blow(breath, 0.2));
        assert!(cents(loud.frequency_hz, HYBRID_HZ).abs() < 10.0, "{loud:?}");
        assert!(silent.rms < 0.05 * loud.rms && soft.rms > 0.5 * loud.rms, "{silent:?} {soft:?} {loud:?}");
    }
}

#[test]
fn midi_notes_switch_fingerings_that_came_back_with_the_project() {
    let fingerings = [(50, 146.83), (55, 196.0)];
    let mut rig = TubeRig::new(Session::new(), RealTube::new(RATE_HZ, 139.7), FIVE_MS);
    assert_eq!(keep_fingering(&rig.session, 50), Err(WindError::NotMeasured));
    for (note, hz) in fingerings {
        rig.tube.tune(hz);
        rig.measure();
        keep_fingering(&rig.session, note).unwrap();
    }

    // Another day: a longer buffer, the amplifier turned up, and one fingering measured afresh.
    let session = Session::new();
    Kept::from_json(&Kept::of(&rig.session).to_json().unwrap()).unwrap().restore(&session);
    rig.tube.full_scale_v *= 1.3;
    let mut rig = TubeRig::new(session, rig.tube, FIVE_MS + 64);
    rig.measure();
    rig.arm();
    for (note, hz) in fingerings.into_iter().cycle().take(3) {
        rig.tube.tune(hz);
        rig.engine.event(Event::NoteOn { note, velocity: 0.7 });
        rig.run(0.01);
        // A note without a fingering changes nothing.
        rig.engine.event(Event::NoteOn { note: 90, velocity: 0.7 });
        let tone = rig.blow(0.8, 0.2);
        assert!((0.0..20.0).contains(&cents(tone.frequency_hz, hz)) && tone.centroid_hz < 4.0 * hz, "{note}: {tone:?}");
    }

    (60..70).for_each(|note| keep_fingering(&rig.session, note).unwrap());
    assert_eq!(keep_fingering(&rig.session, 70), Err(WindError::TooManyFingerings));
    forget_fingering(&rig.session, 60);
    assert_eq!(keep_fingering(&rig.session, 70), Ok(()));
}

#[test]
fn the_simulated_tube_can_be_measured_and_its_twin_blown() {
    for latency_ms in [0.0, 5.0] {
        let (mut player, mut settings) = (Player::new(RATE_HZ), tube(ControllerKind::Modal));
        settings.simulation.latency_ms = latency_ms;
        player.begin(&settings, Event::Release).run(0.1);
        player.engine.set_settings(&Settings { measure: true, ..settings });
        for _ in 0..32 {
            player.run(1.0);
            player.session.poll();
        }
        let model = player.session.stored().unwrap_or_else(|| panic!("{:?}", player.session.messages()));
        let first = model.modes.iter().find(|mode| mode.chosen).unwrap();
        assert!((first.frequency_hz - 157.95).abs() < 0.2 && (first.q() / 9.73 - 1.0).abs() < 0.02, "{first:?}");
        let tone = player.blow(&Settings { instrument: InstrumentKind::Measured, ..reed(0.8, 0.2) });
        assert!(
            (tone.frequency_hz - HYBRID_HZ).abs() < 0.3 && (tone.centroid_hz / 429.0 - 1.0).abs() < 0.1,
            "{tone:?}"
        );
    }
}

#[test]
fn the_pitch_wheel_bends_a_real_tube() {
    let mut rig = TubeRig::new(Session::new(), RealTube::new(RATE_HZ, 139.7), FIVE_MS);
    rig.measure();
    rig.arm();
    for breath in [0.5, 0.8] {
        rig.engine.event(Event::PitchBend(0.0));
        let unbent = rig.blow(breath, 0.2);
        for bend in [0.5, 1.0, -0.5, -1.0] {
            rig.engine.event(Event::PitchBend(bend));
            let bent = rig.blow(breath, 0.2);
            // The tube's upper modes stay where they are, and pull the note towards its own pitch.
            let miss = cents(bent.frequency_hz, unbent.frequency_hz) - 200.0 * bend;
            assert!(miss.abs() < 25.0 && db(bent, unbent).abs() < 2.0, "{breath}, {bend}: {bent:?}");
        }
    }
}
