//! The voices, and their mix.

use super::Voice;
use crate::dsp::{Smoothed, gain_from_db};
use crate::instruments::guitar::{STRING_COUNT, StringView};
use crate::model::MODE_SLOTS;
use crate::notes::{HeardNote, MAX_NOTES};
use crate::perform::Pose;
use crate::scene::{Frame, Scene, Sensors};

pub const VOICES: usize = 16;
/// The most frames rendered in one piece.
pub(crate) const LONGEST_RUN: usize = 64;
/// Full-scale input pushes as hard as this many medium strikes a second.
const INPUT_STRIKES_PER_S: f64 = 400.0;
/// Above this level the sound is bent smoothly towards full scale.
const SOFT_LIMIT: f64 = 0.8;

pub(crate) struct Simulation {
    /// Takes `Event::Strike`, the audio input, measurements, and all of the guitar.
    pub(super) own: Box<Voice>,
    pub(super) voices: Box<[Voice]>,
    /// The voice struck last; `None` for `own`.
    pub(super) newest: Option<usize>,
    /// What stopped voices leave behind: it dies away instead of ending in a step.
    pub(super) stump: Smoothed,
    input_level: Smoothed,
    is_input_barred: bool,
    output_gain: Smoothed,
    pace: f64,
    sample_rate_hz: f64,
}

impl Simulation {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            own: Box::new(Voice::following(sample_rate_hz)),
            voices: (0..VOICES).map(|_| Voice::for_one_note(sample_rate_hz)).collect(),
            newest: None,
            stump: Smoothed::default(),
            input_level: Smoothed::default(),
            is_input_barred: false,
            output_gain: Smoothed::at(1.0),
            pace: Smoothed::pace(0.002, sample_rate_hz),
            sample_rate_hz,
        }
    }

    pub(super) fn active(&mut self) -> impl Iterator<Item = &mut Voice> {
        std::iter::once(&mut *self.own).chain(&mut self.voices).filter(|voice| voice.is_active())
    }

    pub(super) fn newest(&mut self) -> &mut Voice {
        self.newest.and_then(|index| self.voices.get_mut(index)).unwrap_or(&mut self.own)
    }

    pub fn is_idle(&mut self) -> bool {
        self.active().next().is_none()
    }

    /// Fades all sound out.
    pub fn stop(&mut self) {
        self.end(|_| true);
    }

    pub(super) fn end(&mut self, is_meant: impl Fn(&Voice) -> bool) {
        self.stump.value += self.active().filter(|voice| is_meant(voice)).map(Voice::stop).sum::<f64>();
    }

    /// Ends all sound in this sample.
    pub fn silence(&mut self) {
        self.stop();
        self.stump.settle();
    }

    /// While barred, the input excites nothing.
    pub fn bar_input(&mut self, is_barred: bool) {
        self.is_input_barred = is_barred;
    }

    fn aim_input(&mut self, scene: &Scene) {
        self.input_level.target = if self.is_input_barred { 0.0 } else { scene.settings.simulation.input_level };
    }

    pub fn retarget(&mut self, scene: &Scene) {
        self.aim_input(scene);
        self.output_gain.target = gain_from_db(scene.settings.simulation.output_gain_db);
        if self.is_idle() && self.stump.is_settled() {
            self.input_level.settle();
            self.output_gain.settle();
        }
        self.active().for_each(|voice| voice.retarget(scene));
    }

    pub fn update(&mut self, scene: &Scene) {
        self.aim_input(scene);
        let is_excited = self.input_level.target > 0.0 && !scene.settings.bypass;
        // A reed can be blown by its parameter alone, with no key down.
        let may_sound = scene.changed && !scene.settings.bypass;
        if (is_excited || may_sound) && !self.own.is_active() {
            self.own.start(None, None, scene);
            let (controllers, context) = self.own.control(scene);
            if !is_excited && !controllers.get(context.settings.controller).is_driving() {
                self.own.stop();
            }
        }
        self.active().for_each(|voice| {
            let is_own = voice.note().is_none();
            voice.update(scene, is_excited && is_own);
        });
    }

    /// Fills `frames`, at most [`LONGEST_RUN`] of them. Returns whether a voice has just run away.
    pub fn render(&mut self, input: &[f32], frames: &mut [Frame]) -> bool {
        frames.fill(Frame::default());
        let mut excitation = [0.0; LONGEST_RUN];
        let is_excited = self.input_level.value > 0.0 || self.input_level.target > 0.0;
        if is_excited {
            for (pushed, &sample) in excitation.iter_mut().zip(input) {
                let sample = if sample.is_finite() { f64::from(sample).clamp(-4.0, 4.0) } else { 0.0 };
                *pushed = sample * self.input_level.step(self.pace) * INPUT_STRIKES_PER_S / self.sample_rate_hz;
            }
        }
        let mut has_run_away = false;
        for voice in self.active() {
            let excitation = (is_excited && voice.note().is_none()).then_some(&excitation[..]);
            has_run_away |= voice.render(frames, excitation);
        }
        for frame in frames.iter_mut() {
            frame.sound = soft_limited((frame.sound + self.stump.step(self.pace)) * self.output_gain.step(self.pace));
        }
        if frames.iter().any(|frame| !(frame.sound + frame.sensor + frame.actuator).is_finite()) {
            self.silence();
            frames.fill(Frame::default());
            has_run_away = true;
        }
        has_run_away
    }

    /// Stops all voices, and puts the instrument at rest for [`step_open`](Self::step_open).
    pub fn prepare_measurement(&mut self, scene: &Scene) {
        self.stop();
        self.own.start(None, None, scene);
        self.own.stop();
    }

    /// One sample of the instrument at its own pitch, driven from outside. The sweep is heard as the sensor hears it.
    pub fn step_open(&mut self, drive: impl FnOnce(Sensors) -> f64) -> Frame {
        let frame = self.own.step_open(drive);
        Frame { sound: soft_limited(0.5 * frame.sensor + self.stump.step(self.pace)), ..frame }
    }

    pub fn notes(&self) -> [Option<HeardNote>; MAX_NOTES] {
        self.own.notes()
    }

    pub fn strings(&mut self) -> [StringView; STRING_COUNT] {
        self.own.guitar().map(|guitar| guitar.strings()).unwrap_or_default()
    }

    /// The performing controls as the newest note has them.
    pub fn pose(&mut self, scene: &Scene) -> Pose {
        let (voice, pose) = (self.newest(), scene.performance.pose);
        if voice.is_active() { voice.part.stroke.moves(pose, &scene.settings.perform.following) } else { pose }
    }

    pub fn levels(&mut self) -> [f64; MODE_SLOTS] {
        if self.newest().is_active() { self.newest().instrument().levels() } else { [0.0; MODE_SLOTS] }
    }
}

fn soft_limited(sample: f64) -> f64 {
    let (excess, room) = (sample.abs() - SOFT_LIMIT, 1.0 - SOFT_LIMIT);
    if excess > 0.0 { (SOFT_LIMIT + room * excess / (room + excess)).copysign(sample) } else { sample }
}
