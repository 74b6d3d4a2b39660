//! What the sixteen channels remember: wheels, breath, pedals, registered parameters and MPE's zones.

use antinode_engine::Expression;

use super::tuning::Program;
use super::value::signed;

const NO_PARAMETER: [u8; 2] = [127, 127];
/// MPE's bend range on the channels of single notes.
const MEMBER_RANGE_CENTS: f64 = 4800.0;
/// The channels that manage the lower and the upper zone.
const MANAGERS: [u8; 2] = [0, 15];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    BreathController,
    Aftertouch,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Channel {
    /// From -1 to 1.
    pub wheel: f64,
    pub pedal: bool,
    pub breath: Option<(Source, f64)>,
    pub program: Program,
    /// `None` until it has been set, and `Bend Range` decides.
    range_cents: Option<f64>,
    /// Fine and coarse.
    tuning_cents: [f64; 2],
    /// The registered parameter that data is for, and the data's first byte.
    parameter: Option<[u8; 2]>,
    data: u8,
}

impl Channel {
    /// Many keyboards send 0 while nobody blows or presses. So a controller is heard only once it has left 0.
    pub fn blow(&mut self, source: Source, level: f64) {
        if level > 0.0 || self.breath.is_some_and(|(heard, _)| heard == source) {
            self.breath = Some((source, level));
        }
    }

    pub fn without_pedal(self) -> Self {
        Self { pedal: false, ..self }
    }

    /// Tunings and the bend range stay, as the standard asks.
    pub fn reset_controllers(&mut self) {
        (self.wheel, self.pedal, self.breath, self.parameter) = Default::default();
    }
}

#[derive(Default)]
pub(super) struct Channels {
    channels: [Channel; 16],
    /// How many members the lower and the upper zone have, once a message has said.
    zones: Option<[u8; 2]>,
    /// Until then, whether channels 2 to 16 are members of the lower.
    pub assumes_mpe: bool,
}

impl Channels {
    pub fn get(&self, channel: u8) -> &Channel {
        &self.channels[usize::from(channel & 15)]
    }

    pub fn get_mut(&mut self, channel: u8) -> &mut Channel {
        &mut self.channels[usize::from(channel & 15)]
    }

    fn zones(&self) -> [u8; 2] {
        self.zones.unwrap_or([if self.assumes_mpe { 15 } else { 0 }, 0])
    }

    /// The channel whose messages also count for this one, if this is a member of a zone.
    pub fn manager(&self, channel: u8) -> Option<u8> {
        let is_member = |&(manager, members): &(u8, u8)| (1..=members).contains(&channel.abs_diff(manager));
        MANAGERS.into_iter().zip(self.zones()).find(is_member).map(|(manager, _)| manager)
    }

    /// Whether a message on `channel` is meant for a note on `other`.
    pub fn reaches(&self, channel: u8, other: u8) -> bool {
        channel == other || self.manager(other) == Some(channel)
    }

    pub fn is_any_pedal_down(&self) -> bool {
        self.channels.iter().any(|channel| channel.pedal)
    }

    /// Of a note on `channel`, whose own state is `own`.
    pub fn expression(&self, channel: u8, own: &Channel) -> Expression {
        let manager = self.manager(channel).map(|manager| self.get(manager));
        let mut expression = Expression::default();
        let usual_range = manager.map(|_| MEMBER_RANGE_CENTS);
        for (state, usual_range) in [(own, usual_range)].into_iter().chain(manager.map(|manager| (manager, None))) {
            match state.range_cents.or(usual_range) {
                Some(range_cents) => expression.cents += range_cents * state.wheel,
                None => expression.bend = state.wheel,
            }
            expression.cents += state.tuning_cents.iter().sum::<f64>();
            expression.pedal |= state.pedal;
            expression.breath = expression.breath.or(state.breath.map(|(_, level)| level));
        }
        // A breath controller is often a device of its own, on any channel.
        let blown = self.channels.iter().filter_map(|channel| channel.breath);
        let blown = blown.filter(|(source, _)| *source == Source::BreathController).map(|(_, level)| level);
        Expression { breath: expression.breath.or(blown.reduce(f64::max)), ..expression }
    }

    /// Takes the controllers that set registered parameters, and ignores others.
    pub fn control(&mut self, channel: u8, controller: u8, value: u8) {
        let state = self.get_mut(channel);
        match (controller, state.parameter) {
            (101, _) => state.parameter.get_or_insert(NO_PARAMETER)[0] = value,
            (100, _) => state.parameter.get_or_insert(NO_PARAMETER)[1] = value,
            // A maker's own parameter: the data that follows is not ours.
            (98 | 99, _) => state.parameter = None,
            (6, Some([0, parameter])) => {
                state.data = value;
                self.set(channel, parameter, value, 0);
            }
            (38, Some([0, parameter])) => self.set(channel, parameter, self.get(channel).data, value),
            _ => {}
        }
    }

    fn set(&mut self, channel: u8, parameter: u8, high: u8, low: u8) {
        match parameter {
            0 => {
                // All members of a zone have one range.
                let manager = self.manager(channel);
                for other in 0..16 {
                    if other == channel || (manager.is_some() && self.manager(other) == manager) {
                        self.get_mut(other).range_cents = Some(100.0 * f64::from(high) + f64::from(low));
                    }
                }
            }
            1 => self.get_mut(channel).tuning_cents[0] = 100.0 * signed(high, low),
            2 => self.get_mut(channel).tuning_cents[1] = 100.0 * (f64::from(high) - 64.0),
            3 => self.get_mut(channel).program[1] = high,
            4 => self.get_mut(channel).program[0] = high,
            6 => self.set_zone(channel, high.min(15)),
            _ => {}
        }
    }

    /// The other zone gives way, and every channel of this one goes back to its usual bend range.
    fn set_zone(&mut self, manager: u8, members: u8) {
        let Some(zone) = MANAGERS.iter().position(|&channel| channel == manager) else { return };
        let mut zones = self.zones.unwrap_or_default();
        let reach = zones[zone].max(members);
        zones[zone] = members;
        if members > 0 {
            zones[1 - zone] = zones[1 - zone].min(14_u8.saturating_sub(members));
        }
        self.zones = Some(zones);
        (0..16)
            .filter(|channel| manager.abs_diff(*channel) <= reach)
            .for_each(|channel| self.get_mut(channel).range_cents = None);
    }
}
