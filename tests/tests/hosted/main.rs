//! The built CLAP in a host. Every block that any test plays is checked to be finite and fully written.

mod blocks;
mod bundles;
mod drum;
mod live;
mod playing;
mod reed;
mod soak;
mod state;
mod support;
