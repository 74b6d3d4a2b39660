//! Closes the two descriptors that nice-plug 0.4.2 would keep each time a VST3 editor opens on Linux.
//!
//! Its view gives the host's run loop a handler, which owns a pair of sockets. It takes a reference for that call and
//! never gives it back, and it unregisters the handler only when the handler is dropped, which therefore never happens.
//! So the view is given a frame of ours in front of the host's. That learns of the handler, and when the view is done
//! with it, unregisters it and gives the reference back. The lock file's version is pinned for this, since a framework
//! that mends the leak would have the reference given back twice.

use std::sync::{Mutex, OnceLock, PoisonError};

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::{IEventHandler, IRunLoop, IRunLoopTrait, ITimerHandler};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IEditController, IEditControllerVtbl};
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IPlugFrame, IPlugFrameTrait, IPlugView, IPlugViewVtbl, ViewRect, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::vtable::{self, Amended};

/// Each view that has a frame, by its address.
static FRAMES: Mutex<Vec<(usize, ComWrapper<Frame>)>> = Mutex::new(Vec::new());

struct Frame {
    frame: ComPtr<IPlugFrame>,
    run_loop: ComPtr<IRunLoop>,
    /// The reference that the framework has left with us.
    handler: Mutex<Option<ComPtr<IEventHandler>>>,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

// SAFETY of every block below: the pointers are the host's and the framework's, and are passed on as they came.
impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        unsafe { self.frame.resizeView(view, size) }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, descriptor: i32) -> tresult {
        *self.handler.lock().unwrap_or_else(PoisonError::into_inner) = unsafe { ComPtr::from_raw(handler) };
        unsafe { self.run_loop.registerEventHandler(handler, descriptor) }
    }

    /// The handler asks for this while it is being dropped, by when it has been done.
    unsafe fn unregisterEventHandler(&self, _handler: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, handler: *mut ITimerHandler, milliseconds: u64) -> tresult {
        unsafe { self.run_loop.registerTimer(handler, milliseconds) }
    }

    unsafe fn unregisterTimer(&self, handler: *mut ITimerHandler) -> tresult {
        unsafe { self.run_loop.unregisterTimer(handler) }
    }
}

/// Amends the views that a controller of the class `index` will make.
///
/// # Safety
/// The controller is new.
pub(super) unsafe fn stop_leak(controller: &ComPtr<IEditController>, index: usize) {
    static CONTROLLERS: [OnceLock<Amended<IEditControllerVtbl>>; 2] = [const { OnceLock::new() }; 2];
    let amend: [fn(&mut IEditControllerVtbl); 2] =
        [|methods| methods.createView = create_view::<0>, |methods| methods.createView = create_view::<1>];
    unsafe { vtable::amend(&raw mut (*controller.as_ptr()).vtbl, &CONTROLLERS[index], amend[index]) }
}

unsafe extern "system" fn create_view<const INDEX: usize>(
    this: *mut IEditController,
    name: FIDString,
) -> *mut IPlugView {
    static VIEWS: [OnceLock<Amended<IPlugViewVtbl>>; 2] = [const { OnceLock::new() }; 2];
    let view = unsafe { (vtable::original((*this).vtbl).createView)(this, name) };
    if !view.is_null() {
        let amend = |methods: &mut IPlugViewVtbl| (methods.setFrame, methods.base.release) = (set_frame, release);
        unsafe { vtable::amend(&raw mut (*view).vtbl, &VIEWS[INDEX], amend) };
    }
    view
}

unsafe extern "system" fn set_frame(view: *mut IPlugView, hosts: *mut IPlugFrame) -> tresult {
    let_go(view);
    let ours = unsafe { ComRef::from_raw(hosts) }.and_then(|frame| {
        Some(ComWrapper::new(Frame { frame: frame.to_com_ptr(), run_loop: frame.cast()?, handler: Mutex::default() }))
    });
    let given = ours.as_ref().and_then(|ours| ours.as_com_ref::<IPlugFrame>()).map_or(hosts, |ours| ours.as_ptr());
    FRAMES.lock().unwrap_or_else(PoisonError::into_inner).extend(ours.map(|ours| (view.addr(), ours)));
    unsafe { (vtable::original((*view).vtbl).setFrame)(view, given) }
}

/// Some hosts release a view without taking its frame away. The framework keeps one reference of its own.
unsafe extern "system" fn release(this: *mut FUnknown) -> u32 {
    let view = this.cast::<IPlugView>();
    let left = unsafe { (vtable::original((*view).vtbl).base.release)(this) };
    match left {
        0 => let_go(view),
        1 => _ = unsafe { set_frame(view, std::ptr::null_mut()) },
        _ => {}
    }
    left
}

fn let_go(view: *mut IPlugView) {
    let mut frames = FRAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let ours = frames.extract_if(.., |(address, _)| *address == view.addr()).next();
    drop(frames);
    let Some((_, ours)) = ours else { return };
    let handler = ours.handler.lock().unwrap_or_else(PoisonError::into_inner).take();
    if let Some(handler) = handler {
        unsafe { ours.run_loop.unregisterEventHandler(handler.as_ptr()) };
    }
}
