//! Tells a hand on `Arm` or `Measure` from a host that restores or chases their values.

/// How near to each thing that a host does an edge is taken for the host's.
const ACTIVATION_S: f64 = 0.03;
/// Hosts follow a loaded state with its parameters, one by one, from another thread.
const LOAD_S: f64 = 0.5;
/// A lane is chased in the block of the jump, or in one beside it.
const JUMP_S: f64 = 0.1;
/// A shorter press of `Measure` comes from a momentary button, whose release must not cancel.
const MOMENTARY_S: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) enum Upheaval {
    Load,
    Jump,
}

pub(super) struct Switches {
    sample_rate_hz: f64,
    ignored_until: u64,
    /// When the last edge was taken for a press.
    pressed_at: Option<u64>,
    measured_at: u64,
}

impl Switches {
    pub fn new(sample_rate_hz: f64) -> Self {
        let ignored_until = (ACTIVATION_S * sample_rate_hz) as u64;
        Self { sample_rate_hz, ignored_until, pressed_at: None, measured_at: 0 }
    }

    /// Returns whether the last press was so recent that it must be taken back.
    pub fn suspect(&mut self, upheaval: Upheaval, clock: u64) -> bool {
        let span_s = match upheaval {
            Upheaval::Load => LOAD_S,
            Upheaval::Jump => JUMP_S,
        };
        let span = (span_s * self.sample_rate_hz) as u64;
        self.ignored_until = self.ignored_until.max(clock + span);
        self.pressed_at.take_if(|pressed_at| clock - *pressed_at < span).is_some()
    }

    pub fn is_calm(&self, clock: u64) -> bool {
        clock >= self.ignored_until
    }

    /// Returns whether a rising edge at this sample is a press.
    pub fn press(&mut self, clock: u64) -> bool {
        if self.is_calm(clock) {
            self.pressed_at = Some(clock);
        }
        self.is_calm(clock)
    }

    pub fn begin_measurement(&mut self, clock: u64) {
        self.measured_at = clock;
    }

    /// Whether switching `Measure` off now means to cancel.
    pub fn is_measure_held(&self, clock: u64) -> bool {
        (clock - self.measured_at) as f64 > MOMENTARY_S * self.sample_rate_hz
    }
}
