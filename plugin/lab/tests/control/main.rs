//! The controllers, the safety stage and the running estimate, judged from the audio they make.

mod band;
mod bands;
mod boutin;
mod concert;
mod gliding;
mod guitar;
mod modal;
mod notes;
mod oversight;
mod perform;
mod reach;
mod retune;
mod rig;
mod safety;
mod studio;
mod tracking;
