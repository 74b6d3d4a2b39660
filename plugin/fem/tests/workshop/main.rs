//! The workshop from outside. The air's own tests are unit tests, as they mesh spheres and pistons.

mod bar;
mod coupled;
mod mallet;
mod refusals;
mod sharing;
mod support;
mod tuning;
mod xylophone;
