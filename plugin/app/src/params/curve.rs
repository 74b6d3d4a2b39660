//! The map between a value and its position, from 0 to 1, on a knob or an automation lane.

/// The distance between neighbouring `f32` positions above one half. Hosts store positions as `f32`.
const POSITION_STEP: f64 = f32::EPSILON as f64 / 2.0;

/// How a range is spread over a knob's travel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    Linear,
    /// Equal ratios take equal travel.
    Logarithmic,
    /// Linear within `knee` of zero and logarithmic beyond it, on either side: position follows asinh(value / knee).
    FineNearZero {
        knee: f64,
    },
}

impl Curve {
    fn straighten(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Logarithmic => value.ln(),
            Self::FineNearZero { knee } => (value / knee).asinh(),
        }
    }

    /// The inverse of `straighten`, and its slope.
    fn bend(self, straight: f64) -> (f64, f64) {
        match self {
            Self::Linear => (straight, 1.0),
            Self::Logarithmic => (straight.exp(), straight.exp()),
            Self::FineNearZero { knee } => (knee * straight.sinh(), knee * straight.cosh()),
        }
    }
}

/// The values that a parameter can take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub min: f64,
    pub max: f64,
    pub curve: Curve,
}

impl Range {
    pub fn position(&self, value: f64) -> f32 {
        let [low, high, at] = [self.min, self.max, value.clamp(self.min, self.max)].map(|v| self.curve.straighten(v));
        ((at - low) / (high - low)) as f32
    }

    /// The roundest value that has this position, so that a typed 495.7 is 495.7 after its trip through the host.
    pub fn value(&self, position: f32) -> f64 {
        if position >= 1.0 {
            return self.max;
        }
        if position <= 0.0 || position.is_nan() {
            return self.min;
        }
        let [low, high] = [self.min, self.max].map(|v| self.curve.straighten(v));
        let (exact, slope) = self.curve.bend(low + f64::from(position) * (high - low));
        let step = slope * (high - low) * POSITION_STEP;
        let decimals = -step.log10().ceil() as i32;
        let round = round_to_decimals(exact, decimals);
        let value = if (round - exact).abs() <= step / 2.0 { round } else { round_to_decimals(exact, decimals + 1) };
        value.clamp(self.min, self.max)
    }
}

/// Never returns negative zero.
pub(super) fn round_to_decimals(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals.abs());
    let rounded = if decimals < 0 { (value / scale).round() * scale } else { (value * scale).round() / scale };
    rounded + 0.0
}
