//! The controllers, the safety stage and the tracker, judged from the audio they make.

mod bands;
mod boutin;
mod modal;
mod reach;
mod retune;
mod safety;
mod stage;
mod studio;
mod tracking;
