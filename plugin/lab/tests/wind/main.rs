//! The tube and the reed, heard from outside the engine.

mod imported;
mod live;
mod playing;
mod real_tube;
mod reed;
mod speaker;
mod support;
mod tube;
