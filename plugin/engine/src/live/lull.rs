//! Tells when nobody is playing, so that a probe would disturb no one.

/// A rest in the music is shorter than this.
const LULL_MS: u32 = 3000;
/// The instrument is silent this far below the player's strokes: 40 dB.
const SILENT_SHARE: f64 = 0.01;

#[derive(Default)]
pub(super) struct Lull {
    strokes: u64,
    silent_ms: u32,
    /// There is one probe in a lull, and the next only after somebody has played.
    is_used: bool,
}

impl Lull {
    /// Call it every millisecond with the strokes so far, the instrument's amplitude, and that of a usual stroke.
    /// Returns whether there has been a stroke since the last call.
    pub fn update(&mut self, strokes: u64, level: f64, played_level: f64) -> bool {
        let is_struck = std::mem::replace(&mut self.strokes, strokes) != strokes;
        let is_silent = !is_struck && level < SILENT_SHARE * played_level;
        self.silent_ms = if is_silent { self.silent_ms.saturating_add(1) } else { 0 };
        self.is_used &= !is_struck;
        is_struck
    }

    /// Whether a probe may be played now.
    pub fn is_unused(&self) -> bool {
        self.silent_ms > LULL_MS && !self.is_used
    }

    pub fn use_up(&mut self) {
        self.is_used = true;
    }
}
