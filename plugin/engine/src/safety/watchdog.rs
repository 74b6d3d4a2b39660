//! Tells a runaway from a hard strike. Both drive the actuator to its limit, but a strike dies away.

use crate::dsp::{control_period, higher};

/// A window holds a peak of any pitch down to 25 Hz.
const WINDOW_MS: usize = 20;
/// A demand that stays at the limit, never falls, and is at its highest is cut after this many windows.
const QUICK_WINDOWS: usize = 6;
/// One that beats, and is as strong at the end as at the start, after this many.
const SLOW_WINDOWS: usize = 35;

/// Between strokes, a note keeps less than this of its level from one window to the next. A howl keeps it all.
const DYING: f64 = 0.995;

#[derive(Clone, Copy, Default)]
struct Window {
    peak: f64,
    was_restrained: bool,
    /// Whether an observer accounted for the motion at the end of the window.
    is_explained: bool,
    /// Whether a stroke is known to have landed in it.
    is_struck: bool,
}

pub struct Watchdog {
    /// The newest comes last.
    windows: [Window; SLOW_WINDOWS],
    present: Window,
    samples: usize,
    window_len: usize,
}

impl Watchdog {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            windows: [Window::default(); SLOW_WINDOWS],
            present: Window::default(),
            samples: 0,
            window_len: WINDOW_MS * control_period(sample_rate_hz),
        }
    }

    pub fn restart(&mut self) {
        (self.windows, self.present, self.samples) = ([Window::default(); SLOW_WINDOWS], Window::default(), 0);
    }

    /// An observer's word that its model accounts for the motion. However slowly that dies away, it is no runaway.
    pub fn vouch(&mut self, is_explained: bool) {
        self.present.is_explained = is_explained;
    }

    /// A stroke lands now. Strokes keep a level up as a howl does, but between them it falls.
    pub(crate) fn note_stroke(&mut self) {
        self.present.is_struck = true;
    }

    /// Whether there were strokes, and the level fell in the windows that had none.
    fn dies_between_strokes(&self) -> bool {
        let free = self.windows.windows(2).filter(|pair| pair[0].was_restrained && !pair[1].is_struck);
        let (count, kept) = free.fold((0, 1.0), |(count, kept), pair| (count + 1, kept * pair[1].peak / pair[0].peak));
        self.windows.iter().any(|window| window.is_struck) && kept < DYING.powi(count)
    }

    /// Takes one sample of the controller's demand or of the motion's level, and whether a limit is in its way. Returns true on a runaway.
    #[inline]
    pub fn step(&mut self, demand: f64, is_restrained: bool) -> bool {
        self.present.peak = higher(self.present.peak, demand.abs());
        self.present.was_restrained |= is_restrained;
        self.samples += 1;
        self.samples == self.window_len && self.close_window()
    }

    fn close_window(&mut self) -> bool {
        self.windows.rotate_left(1);
        self.windows[SLOW_WINDOWS - 1] = std::mem::take(&mut self.present);
        self.samples = 0;

        let peak = |windows: &[Window]| windows.iter().map(|window| window.peak).fold(0.0, f64::max);
        let restrained = |windows: &[Window]| windows.iter().filter(|window| window.was_restrained).count();
        let recent = &self.windows[SLOW_WINDOWS - QUICK_WINDOWS..];
        let [first, second, third] = [0, 2, 4].map(|start| peak(&recent[start..start + 2]));
        let holds_up = |later: f64, earlier: f64| later > DYING * earlier;
        // A dying note can beat upwards for as long, but not to where it has been.
        let is_loudest = holds_up(third, peak(&self.windows));
        let never_falls = restrained(recent) == QUICK_WINDOWS && holds_up(second, first) && is_loudest;
        let (start, end) = (&self.windows[..10], &self.windows[SLOW_WINDOWS - 10..]);
        let persists = restrained(&self.windows) >= SLOW_WINDOWS - 3 && peak(end) > 0.95 * peak(start);
        let is_explained = self.windows[SLOW_WINDOWS - 1].is_explained;
        let is_steady = if is_explained { persists && peak(end) > 0.99 * peak(start) } else { never_falls || persists };
        is_steady && !self.dies_between_strokes()
    }
}
