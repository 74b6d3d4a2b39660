//! Values that change without a click.

/// A value that approaches its target exponentially, and then equals it exactly.
#[derive(Clone, Copy, Debug, Default)]
pub struct Smoothed {
    pub value: f64,
    pub target: f64,
}

impl Smoothed {
    /// The time constant of levels and filter coefficients.
    pub const USUAL_S: f64 = 0.005;

    pub fn at(value: f64) -> Self {
        Self { value, target: value }
    }

    /// The share of the remaining way to go in each step, for a time constant and a rate of steps.
    pub fn pace(time_constant_s: f64, steps_per_s: f64) -> f64 {
        1.0 - (-1.0 / (time_constant_s * steps_per_s)).exp()
    }

    pub fn is_settled(&self) -> bool {
        self.value == self.target
    }

    pub fn settle(&mut self) {
        self.value = self.target;
    }

    /// Keeps the way that is left to go, now that the target has moved from `before`.
    pub(crate) fn carry(&mut self, before: f64) {
        self.value = self.target + (self.value - before);
    }

    #[inline]
    pub fn step(&mut self, pace: f64) -> f64 {
        if self.is_settled() {
            return self.value;
        }
        let remaining = self.target - self.value;
        let is_close = remaining.abs() <= 1e-7 * self.target.abs() + 1e-9;
        self.value = if is_close { self.target } else { self.value + pace * remaining };
        self.value
    }
}

/// A gain that moves between exactly 0 and exactly 1 in a fixed time, along a smooth curve.
#[derive(Clone, Copy, Debug)]
pub struct Fade {
    position: f64,
    increment: f64,
}

impl Fade {
    /// Starts closed.
    pub fn new(seconds: f64, sample_rate_hz: f64) -> Self {
        Self { position: 0.0, increment: 1.0 / (seconds * sample_rate_hz) }
    }

    pub fn jump(&mut self, open: bool) {
        self.position = f64::from(u8::from(open));
    }

    pub fn is_closed(&self) -> bool {
        self.position == 0.0
    }

    #[inline]
    pub fn step(&mut self, open: bool) -> f64 {
        if open && self.position == 1.0 {
            return 1.0;
        }
        self.position = (self.position + if open { self.increment } else { -self.increment }).clamp(0.0, 1.0);
        self.position * self.position * (3.0 - 2.0 * self.position)
    }
}
