//! The three things that a file can hold.

use antinode_engine::model::ModalModel;

use super::audio::Audio;
use crate::response::Response;

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    /// Audio or a time record, and the index of the channel to fit.
    Signal {
        audio: Audio,
        channel: usize,
    },
    Response(Response),
    Model(ModalModel),
}
