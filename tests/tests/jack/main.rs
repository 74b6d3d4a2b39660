//! `antinode live` on a dummy JACK server, round a bar that a second client simulates.

#![cfg(target_os = "linux")]

mod on_a_jack_server;
mod program;
mod stage;
