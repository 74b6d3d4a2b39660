//! Studies a simulated instrument on the audio thread, a few steps in each update. So its limits arrive on the same
//! sample at any speed of rendering.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Poll;

use rtrb::{Consumer, Producer, RingBuffer};

use super::survey::Study;
use crate::performance::Performance;
use crate::scene::{Library, Limits, Scene};
use crate::settings::{ControllerKind, InstrumentKind, Settings};
use crate::stability::{advance, pause};

/// A step costs about as much as its poles and four more. This many in an update take about a tenth of a core.
const POLES_PER_UPDATE: usize = 1600;
/// While nothing sounds, the voices' time goes to the study too.
const IDLE_SHARES: usize = 4;
const STEP_OVERHEAD_POLES: usize = 4;
/// Under steady automation a study begins once in this many milliseconds. The first after a calm begins at once.
const PERIOD_MS: u32 = 100;

/// A question and its answer. It passes to the work and back, so neither side ever waits for the other.
struct Sheet {
    settings: Settings,
    performance: Performance,
    library: Library,
    /// `None` if the work was abandoned.
    limits: Option<Limits>,
    is_complete: bool,
}

pub(crate) struct Surveyor {
    work: Pin<Box<dyn Future<Output = ()> + Send>>,
    asking: Producer<Box<Sheet>>,
    answered: Consumer<Box<Sheet>>,
    is_abandoned: Arc<AtomicBool>,
    /// `None` while the work has it.
    sheet: Option<Box<Sheet>>,
    /// What makes a running study pointless when it changes.
    subject: Option<Subject>,
    begun_ms: u32,
}

type Subject = (InstrumentKind, ControllerKind, u64);

impl Surveyor {
    pub fn new(sample_rate_hz: f64) -> Self {
        let ((asking, asked), (answering, answered)) = (RingBuffer::new(1), RingBuffer::new(1));
        let is_abandoned = Arc::<AtomicBool>::default();
        let (settings, performance, library) = Default::default();
        let sheet = Some(Box::new(Sheet { settings, performance, library, limits: None, is_complete: false }));
        let work = Box::pin(work(Study::new(sample_rate_hz), asked, answering, is_abandoned.clone()));
        Self { work, asking, answered, is_abandoned, sheet, subject: None, begun_ms: PERIOD_MS }
    }

    /// Call it every millisecond. Returns new limits when they are ready.
    pub fn update(&mut self, scene: &Scene, is_idle: bool) -> Option<&Limits> {
        self.begun_ms = self.begun_ms.saturating_add(1);
        let subject = Some((scene.settings.instrument, scene.settings.controller, scene.library.revision));
        if self.sheet.is_none() && subject != self.subject {
            self.is_abandoned.store(true, Relaxed);
        }
        let is_due = self.begun_ms >= PERIOD_MS || subject != self.subject;
        let is_open = |sheet: &mut Box<Sheet>| !sheet.is_complete || (is_due && !sheet.is_about(scene));
        if let Some(mut sheet) = self.sheet.take_if(is_open) {
            if !sheet.is_about(scene) {
                self.begun_ms = 0;
            }
            (sheet.settings, sheet.performance, self.subject) = (*scene.settings, *scene.performance, subject);
            if sheet.library.revision != scene.library.revision {
                sheet.library.clone_from(scene.library);
            }
            self.is_abandoned.store(false, Relaxed);
            // There is one sheet, and room for it.
            let _ = self.asking.push(sheet);
        }
        if self.sheet.is_some() {
            return None;
        }
        for _ in 0..if is_idle { IDLE_SHARES } else { 1 } {
            let _ = advance(self.work.as_mut());
        }
        self.sheet = self.answered.pop().ok();
        self.sheet.as_ref()?.limits.as_ref()
    }

    /// Whether the last limits are all that there is to know of this scene.
    pub fn has_answered(&self, scene: &Scene) -> bool {
        self.sheet.as_ref().is_some_and(|sheet| sheet.is_complete && sheet.is_about(scene))
    }

    /// The next update asks again, as it must once the limits have been used for something else.
    pub fn forget(&mut self) {
        self.sheet.iter_mut().for_each(|sheet| sheet.is_complete = false);
        self.subject = None;
    }
}

impl Sheet {
    fn is_about(&self, scene: &Scene) -> bool {
        self.settings == *scene.settings
            && self.performance == *scene.performance
            && self.library.revision == scene.library.revision
    }
}

/// Answers every sheet. Each time that it is advanced, it takes one update's share of steps.
async fn work(
    mut study: Study,
    mut asked: Consumer<Box<Sheet>>,
    mut answering: Producer<Box<Sheet>>,
    is_abandoned: Arc<AtomicBool>,
) {
    loop {
        let Ok(mut sheet) = asked.pop() else {
            pause().await;
            continue;
        };
        let Sheet { settings, performance, library, .. } = &*sheet;
        let scene = Scene { settings, performance, library, limits: &Limits::NONE, changed: true };
        sheet.limits = match &mut study.begin(&scene) {
            None => Some(Limits::NONE),
            Some(truth) => {
                let steps = POLES_PER_UPDATE / (truth.model.modes.len() + STEP_OVERHEAD_POLES);
                let mut limits = pin!(study.limits(&scene, truth, 0.0, |_| {}));
                poll_fn(|_| match is_abandoned.load(Relaxed) {
                    true => Poll::Ready(None),
                    false => (0..steps)
                        .map(|_| advance(limits.as_mut()))
                        .find(Poll::is_ready)
                        .unwrap_or(Poll::Pending)
                        .map(Some),
                })
                .await
            }
        };
        sheet.is_complete = sheet.limits.is_some() && study.is_complete();
        let _ = answering.push(sheet);
    }
}
