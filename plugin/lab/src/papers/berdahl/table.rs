//! Table I, heard on a plucked string.

use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::settings::StringSettings;
use antinode_engine::{Engine, Signal};

use super::string::{Analog, BAND, DAMPER, MASS, NOTCH, PSEUDO_VELOCITY, SPRING, pluck, string_with};
use crate::papers::{Finding, Relation, Row};
use crate::ringdown::Partial;

const MODES: [f64; 5] = [1.0, 2.0, 3.0, 5.0, 7.0];

/// A name, a unit, and the change of a mode by its index in [`MODES`].
type Effect<'a> = (&'static str, &'static str, &'a dyn Fn(usize) -> f64);

/// The paper gives each row's direction. These are the cents and the decay times of [`MODES`] that its equations give.
#[rustfmt::skip]
const TABLE_ONE: [(Analog, f64, [f64; 5], [f64; 5]); 12] = [
    (SPRING, 40.0, [4.056, 3.875, 3.584, 2.759, 1.792], [2.5; 5]),
    (SPRING, -40.0, [-4.297, -4.08, -3.74, -2.811, -1.784], [2.5; 5]),
    (DAMPER, 0.005, [0.0; 5], [1.927, 1.172, 0.747, 0.419, 0.345]),
    (DAMPER, -0.0005, [0.0; 5], [2.577, 2.820, 3.267, 4.962, 6.656]),
    (MASS, 1e-5, [-0.413, -1.583, -3.301, -6.968, -8.44], [2.501, 2.505, 2.510, 2.521, 2.524]),
    (MASS, -1e-5, [0.411, 1.556, 3.203, 6.764, 8.812], [2.499, 2.496, 2.491, 2.481, 2.474]),
    (BAND, 0.02, [-0.044, 0.043, 0.206, 0.104, 0.061], [2.497, 0.424, 2.419, 2.472, 2.485]),
    (BAND, -0.002, [0.004, 0.0, -0.021, -0.01, -0.006], [2.500, 4.599, 2.508, 2.503, 2.502]),
    (NOTCH, 0.005, [0.097, 0.277, 0.0, -0.491, -0.366], [1.978, 1.635, 2.027, 0.645, 0.415]),
    (NOTCH, -0.0005, [-0.01, -0.028, 0.0, 0.049, 0.036], [2.568, 2.640, 2.560, 3.507, 5.031]),
    (PSEUDO_VELOCITY, 0.05, [-0.571, -0.139, -0.058, -0.017, -0.006], [0.639, 0.655, 0.694, 0.838, 1.100]),
    (PSEUDO_VELOCITY, -0.005, [0.064, 0.016, 0.006, 0.002, 0.001], [3.513, 3.478, 3.378, 3.118, 2.865]),
];

/// What the table states, and what its equations give.
pub fn table_one(engine: &mut Engine) -> (Vec<Finding>, Vec<Row>) {
    let (mut stated, mut rows) = (Vec::new(), Vec::new());
    for (analog, gain, cents, decays_s) in TABLE_ONE {
        let near = pluck(engine, &string_with(analog, gain), Signal::Sound);
        let partials = MODES.map(|mode| near(100.0 * mode));
        stated.extend(directions(analog, gain, &partials));
        let name = |index: usize, what: &str| format!("{} {gain:+}: {what} of mode {}", analog.0, MODES[index]);
        let pitches = (0..MODES.len()).map(|index| {
            let ours = cents_from_ratio(partials[index].frequency_hz / (100.0 * MODES[index]));
            Row::derived(name(index, "pitch"), "cents", cents[index], ours, 0.05)
        });
        let decays = (0..MODES.len()).map(|index| {
            Row::derived(name(index, "decay"), "s", decays_s[index], partials[index].decay_s, 0.01 * decays_s[index])
        });
        // Every mode of the quantity that the row is about, and the worst of the other.
        let (pitches, decays): (Vec<_>, Vec<_>) = (pitches.collect(), decays.collect());
        let (main, other) = if [SPRING.0, MASS.0].contains(&analog.0) { (pitches, decays) } else { (decays, pitches) };
        let miss = |row: &Row| ((row.ours - row.paper) / row.tolerance).abs();
        rows.extend(main.into_iter().chain(other.into_iter().max_by(|a, b| miss(a).total_cmp(&miss(b)))));
    }
    (stated, rows)
}

/// Which way a controller moves which mode, and that it moves it more than one of those that it should spare.
fn directions((name, _): Analog, gain: f64, partials: &[Partial; 5]) -> Vec<Finding> {
    let cents = |index: usize| cents_from_ratio(partials[index].frequency_hz / (100.0 * MODES[index]));
    let damping = |index: usize| 1.0 / partials[index].decay_s - 1.0 / StringSettings::PAPER.decay_s;
    let (pitch, decay): (Effect, Effect) = (("pitch", "cents", &cents), ("decay rate", "1/s", &damping));
    // Of a positive gain: the effects with their signs, the mode that it acts on most, and one that it spares.
    let (effects, main, spared) = match name {
        _ if name == SPRING.0 => (vec![(pitch, 1.0)], 0, Some(4)),
        _ if name == MASS.0 => (vec![(pitch, -1.0), (decay, -1.0)], 4, Some(0)),
        _ if name == BAND.0 => (vec![(decay, 1.0)], 1, Some(2)),
        _ if name == NOTCH.0 => (vec![(decay, 1.0)], 3, Some(2)),
        _ if name == PSEUDO_VELOCITY.0 => (vec![(decay, 1.0)], 0, Some(4)),
        _ => (vec![(decay, 1.0)], 0, None),
    };
    let direction = |&((what, unit, change), sign): &(Effect, f64)| {
        let relation = if sign * gain > 0.0 { Relation::Above } else { Relation::Below };
        let quantity = format!("{name} {gain:+}: change of mode {}'s {what}", MODES[main]);
        Finding::bound("Table I", quantity, unit, (relation, 0.0), change(main))
    };
    let ((_, _, change), _) = effects[0];
    let selectivity = spared.map(|spared| {
        let quantity = format!("{name} {gain:+}: effect on mode {} over that on mode {}", MODES[main], MODES[spared]);
        Finding::bound("Table I", quantity, "", (Relation::Above, 1.0), (change(main) / change(spared)).abs())
    });
    effects.iter().map(direction).chain(selectivity).collect()
}
