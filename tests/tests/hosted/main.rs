//! The built CLAP in a host. Every block that any test plays is checked to be finite and fully written.

mod blocks;
mod bundles;
mod drum;
mod expression;
mod guards;
mod live;
mod playing;
mod reed;
mod soak;
mod song;
mod state;
mod support;
mod threads;
