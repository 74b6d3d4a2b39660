//! Puts egui's shapes on the window, with OpenGL.

use std::sync::Arc;

use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui::{ClippedPrimitive, TexturesDelta};
use egui_glow::{Painter, glow};

pub struct Screen {
    gl: GlContext,
    painter: Painter,
}

/// Does `work` with the context current. A host may draw with its own on the same thread.
fn with_current<T>(gl: &GlContext, work: impl FnOnce() -> T) -> Result<T, baseview::Error> {
    // SAFETY: only the window's own thread uses its context.
    unsafe { gl.make_current() }?;
    let result = work();
    unsafe { gl.make_not_current() }?;
    Ok(result)
}

impl Screen {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let gl = window.gl_context().ok_or_else(|| HandlerError::from_boxed("the window has no OpenGL".into()))?;
        let painter = with_current(&gl, || {
            // SAFETY: the functions come from the context that is current.
            let functions = unsafe { glow::Context::from_loader_function_cstr(|name| gl.get_proc_address(name)) };
            Painter::new(Arc::new(functions), "", None, true)
        })??;
        Ok(Self { gl, painter })
    }

    pub fn largest_texture(&self) -> usize {
        self.painter.max_texture_side()
    }

    pub fn paint(
        &mut self,
        (pixels, pixels_per_point): ([u32; 2], f32),
        shapes: &[ClippedPrimitive],
        textures: &mut TexturesDelta,
    ) -> Result<(), baseview::Error> {
        with_current(&self.gl, || {
            self.painter.clear(pixels, [0.0, 0.0, 0.0, 1.0]);
            self.painter.paint_and_update_textures(pixels, pixels_per_point, shapes, textures);
            self.gl.swap_buffers()
        })?
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // If the window has gone already, its context takes the textures with it.
        with_current(&self.gl, || self.painter.destroy()).ok();
    }
}
