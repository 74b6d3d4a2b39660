//! Undo and redo.

use std::collections::VecDeque;

use crate::params::{Param, Snapshots};

const KEPT_STEPS: usize = 200;

/// What a step changes, and to what. Everything else stays as it is, so undo never fights automation elsewhere.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Change {
    pub values: Vec<(Param, f64)>,
    pub snapshots: Option<Box<Snapshots>>,
    pub preset_name: Option<String>,
}

#[derive(Default)]
pub struct History {
    /// Each step's change back, and its change forward.
    steps: VecDeque<(Change, Change)>,
    /// How many of the steps are in effect.
    done: usize,
}

impl History {
    pub fn record(&mut self, back: Change, forward: Change) {
        if back == forward {
            return;
        }
        self.steps.truncate(self.done);
        if self.steps.len() == KEPT_STEPS {
            self.steps.pop_front();
        }
        self.steps.push_back((back, forward));
        self.done = self.steps.len();
    }

    pub fn can_undo(&self) -> bool {
        self.done > 0
    }

    pub fn can_redo(&self) -> bool {
        self.done < self.steps.len()
    }

    pub fn undo(&mut self) -> Option<Change> {
        self.done = self.done.checked_sub(1)?;
        Some(self.steps[self.done].0.clone())
    }

    pub fn redo(&mut self) -> Option<Change> {
        let forward = self.steps.get(self.done)?.1.clone();
        self.done += 1;
        Some(forward)
    }
}
