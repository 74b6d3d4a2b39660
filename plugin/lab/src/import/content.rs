//! The three things that a file can hold.

use antinode_engine::model::ModalModel;

use super::Column;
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

/// What a reader made of a file, before any channel is chosen.
pub(super) struct Reading {
    pub format: &'static str,
    pub content: Content,
    pub columns: Vec<Column>,
    /// The index of the channel that the file calls a force.
    pub force: Option<usize>,
    /// The time of the first sample, if the file calls itself an impulse response.
    pub impulse_start_s: Option<f64>,
}

impl Reading {
    pub fn new(format: &'static str, content: Content) -> Self {
        Self { format, content, columns: Vec::new(), force: None, impulse_start_s: None }
    }
}
