//! One open window: events in, frames out.
//!
//! Resizing or focusing a window calls its handler again on some systems, so nothing is borrowed meanwhile.

use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use atomic_float::AtomicF64;
use baseview::dpi::LogicalSize;
use baseview::{
    Event, EventStatus, HandlerError, MouseCursor, MouseEvent, WindowContext, WindowEvent, WindowHandler, WindowSize,
};
use copypasta::ClipboardProvider;
use egui::{Context, CursorIcon, OutputCommand, PlatformOutput, Pos2, RawInput, Rect, Vec2, ViewportCommand, vec2};

use super::input::Input;
use super::readers::Readers;
use super::screen::Screen;
use crate::editor::desk::Host;
use crate::editor::layout::{DEFAULT_SIZE, SMALLEST_SIZE};
use crate::editor::window::surface::Surface;
use crate::instance::Instance;

/// What outlives the window, so that undo and the workshop do.
pub struct Shared {
    pub instance: Arc<Instance>,
    pub surface: Mutex<Surface>,
    pub system_scale: AtomicF64,
}

impl Shared {
    fn surface(&self) -> MutexGuard<'_, Surface> {
        self.surface.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The size before zooming, and the zoom.
    pub fn stored_size(&self) -> (LogicalSize<f32>, f32) {
        let view = self.instance.view();
        let [width, height] = view.window_size.unwrap_or(DEFAULT_SIZE);
        let size = LogicalSize::new(width.max(SMALLEST_SIZE[0]), height.max(SMALLEST_SIZE[1]));
        (size.cast(), view.zoom.unwrap_or(1.0))
    }
}

pub struct Handler {
    shared: Arc<Shared>,
    opening: u64,
    context: Context,
    input: RefCell<Input>,
    screen: RefCell<Screen>,
    readers: Readers,
    zoom: Cell<f32>,
    cursor: Cell<MouseCursor>,
    opened_at: Instant,
    window: WindowContext,
}

impl Handler {
    pub fn new(window: WindowContext, shared: Arc<Shared>, host: Box<dyn Host>) -> Result<Self, HandlerError> {
        let (screen, context, waker) = (Screen::new(&window)?, Context::default(), window.waker());
        let zoom = shared.stored_size().1;
        context.options_mut(|options| options.zoom_factor = zoom);
        context.set_request_repaint_callback(move |request| waker.request_redraw_after(request.delay));
        shared.system_scale.store(window.scale_factor(), Relaxed);
        let opening = shared.surface().open(&context, host);
        Ok(Self {
            readers: Readers::new(&window, &context),
            input: Input::new().into(),
            screen: screen.into(),
            zoom: zoom.into(),
            cursor: Cell::default(),
            opened_at: Instant::now(),
            shared,
            opening,
            context,
            window,
        })
    }

    fn pixels_per_point(&self) -> f32 {
        self.window.scale_factor() as f32 * self.zoom.get()
    }

    fn take_input(&self, points: Vec2) -> RawInput {
        let mut input = self.input.borrow_mut().raw.take();
        input.events.extend(self.readers.requests());
        input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point =
            Some(self.window.scale_factor() as f32);
        RawInput {
            time: Some(self.opened_at.elapsed().as_secs_f64()),
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, points)),
            max_texture_side: Some(self.screen.borrow().largest_texture()),
            ..input
        }
    }

    fn obey(&self, output: PlatformOutput) {
        for command in output.commands {
            if let (OutputCommand::CopyText(text), Some(clipboard)) = (command, &mut self.input.borrow_mut().clipboard)
            {
                clipboard.set_contents(text).ok();
            }
        }
        let cursor = match output.cursor_icon {
            CursorIcon::PointingHand | CursorIcon::Grab => MouseCursor::Hand,
            CursorIcon::Grabbing => MouseCursor::HandGrabbing,
            CursorIcon::Text => MouseCursor::Text,
            CursorIcon::ResizeHorizontal => MouseCursor::EwResize,
            CursorIcon::ResizeVertical => MouseCursor::NsResize,
            CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
            _ => MouseCursor::Default,
        };
        if self.cursor.replace(cursor) != cursor {
            self.window.set_mouse_cursor(cursor).ok();
        }
        output.accesskit_update.into_iter().for_each(|tree| self.readers.tell(tree));
    }
}

impl WindowHandler for Handler {
    fn draw(&self) -> Result<(), HandlerError> {
        let pixels = self.window.size().physical;
        let points = vec2(pixels.width as f32, pixels.height as f32) / self.pixels_per_point();
        let mut output = self.context.run_ui(self.take_input(points), |ui| self.shared.surface().show(ui));
        let shapes = self.context.tessellate(output.shapes, output.pixels_per_point);
        self.screen.borrow_mut().paint(
            (pixels.into(), output.pixels_per_point),
            &shapes,
            &mut output.textures_delta,
        )?;
        self.obey(output.platform_output);

        let zoom = self.context.zoom_factor();
        let is_zoomed = self.zoom.replace(zoom) != zoom;
        if is_zoomed {
            self.shared.instance.view().zoom = Some(zoom);
        }
        let mut commands = output.viewport_output.values().flat_map(|viewport| &viewport.commands);
        let asked = commands
            .find_map(|command| if let ViewportCommand::InnerSize(size) = command { Some(*size) } else { None });
        if let Some(size) = asked.or(is_zoomed.then_some(points)) {
            // A host may refuse, and the surface then fits the size that it has.
            self.window.resize(LogicalSize::new(size.x * zoom, size.y * zoom)).ok();
        }
        Ok(())
    }

    fn resized(&self, size: WindowSize) -> Result<(), HandlerError> {
        let points: LogicalSize<u32> = size.physical.to_logical(size.scale_factor * f64::from(self.zoom.get()));
        self.shared.instance.view().window_size = Some(points.into());
        self.shared.system_scale.store(size.scale_factor, Relaxed);
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        // A window inside a host's is not given the keys by a click.
        if matches!(event, Event::Mouse(MouseEvent::ButtonPressed { .. })) && !self.window.has_focus() {
            self.window.focus().ok();
        }
        self.window.request_redraw();
        match event {
            Event::Mouse(event) => self.input.borrow_mut().mouse(event, &self.context, self.pixels_per_point()),
            Event::Keyboard(event) => self.input.borrow_mut().key(event, &self.context),
            Event::Window(event @ (WindowEvent::Focused | WindowEvent::Unfocused)) => {
                let is_focused = matches!(event, WindowEvent::Focused);
                self.input.borrow_mut().raw.events.push(egui::Event::WindowFocused(is_focused));
                self.readers.focus(is_focused);
                EventStatus::Captured
            }
            _ => EventStatus::Ignored,
        }
    }
}

impl Drop for Handler {
    fn drop(&mut self) {
        self.shared.surface().close(self.opening);
    }
}
