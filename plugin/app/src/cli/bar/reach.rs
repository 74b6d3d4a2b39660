//! How well a transducer at some place on a bar reaches its partials.

use antinode_engine::instruments::xylophone::PlayableBar;

/// How many partials the advice on transducers is for.
const PARTIALS: usize = 3;

/// For each of the first partials, its motion at `position` over its greatest.
pub fn reach(bar: &PlayableBar, position: f64) -> Vec<f64> {
    let partials = bar.modes().iter().filter(|mode| mode.is_partial).take(PARTIALS);
    let greatest =
        |shape: &[f32]| shape.iter().fold(f64::MIN_POSITIVE, |most, &value| most.max(f64::from(value).abs()));
    partials.map(|mode| mode.shape_at(position).abs() / greatest(&mode.shape)).collect()
}
