//! The VST3 entry point, called as a host calls it.

use std::ffi::c_void;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IAudioProcessor, IAudioProcessorTrait};
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactoryTrait, PClassInfo2,
};
use nice_plug::wrapper::vst3::vst3::{ComPtr, Interface};

unsafe extern "system" {
    fn GetPluginFactory() -> *mut c_void;
}

/// Each class, with a new instance of it.
fn classes<I: Interface>() -> Vec<(PClassInfo2, ComPtr<I>)> {
    unsafe {
        let factory = ComPtr::<IPluginFactory>::from_raw(GetPluginFactory().cast()).unwrap();
        let factory = factory.cast::<IPluginFactory2>().unwrap();
        let create = |index| {
            let (mut info, mut object): (PClassInfo2, _) = (std::mem::zeroed(), null_mut());
            factory.getClassInfo2(index, &mut info);
            factory.createInstance(info.cid.as_ptr().cast(), I::IID.as_ptr().cast(), &mut object);
            (info, ComPtr::from_raw(object.cast()).unwrap())
        };
        (0..factory.countClasses()).map(create).collect()
    }
}

#[test]
fn the_released_effect_comes_first_then_an_instrument_and_neither_has_a_tail_of_zero() {
    let classes = classes::<IAudioProcessor>();
    let described = classes.iter().map(|(info, processor)| unsafe {
        let kinds = std::ffi::CStr::from_ptr(info.subCategories.as_ptr()).to_str().unwrap();
        (kinds.split('|').next().unwrap(), processor.getTailSamples())
    });
    assert_eq!(described.collect::<Vec<_>>(), [("Fx", u32::MAX), ("Instrument", u32::MAX)]);
    assert_eq!(
        classes[0].0.cid.map(|byte| byte.to_ne_bytes()[0]),
        <antinode::Antinode as nice_plug::prelude::Vst3Plugin>::PLATFORM_VST3_CLASS_ID
    );
}

#[cfg(target_os = "linux")]
mod run_loop {
    use std::ptr::null_mut;
    use std::sync::Mutex;

    use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::{IEventHandler, IRunLoop, IRunLoopTrait, ITimerHandler};
    use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IEditController, IEditControllerTrait};
    use nice_plug::wrapper::vst3::vst3::Steinberg::{
        IPlugFrame, IPlugFrameTrait, IPlugView, IPlugViewTrait, ViewRect, kResultOk, tresult,
    };
    use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

    /// Holds each handler as a host does, with the descriptor and the socket that it watches.
    #[derive(Default)]
    struct Frame(Mutex<Vec<(ComPtr<IEventHandler>, String, std::path::PathBuf)>>);

    impl Class for Frame {
        type Interfaces = (IPlugFrame, IRunLoop);
    }

    impl IPlugFrameTrait for Frame {
        unsafe fn resizeView(&self, _: *mut IPlugView, _: *mut ViewRect) -> tresult {
            kResultOk
        }
    }

    impl IRunLoopTrait for Frame {
        unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, descriptor: i32) -> tresult {
            let (handler, link) =
                (unsafe { ComRef::from_raw(handler) }.unwrap(), format!("/proc/self/fd/{descriptor}"));
            self.0.lock().unwrap().push((handler.to_com_ptr(), link.clone(), std::fs::read_link(link).unwrap()));
            kResultOk
        }

        unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
            self.0.lock().unwrap().retain(|(held, ..)| held.as_ptr() != handler);
            kResultOk
        }

        unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: u64) -> tresult {
            kResultOk
        }

        unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
            kResultOk
        }
    }

    #[test]
    fn a_view_that_closes_leaves_the_run_loop_and_closes_its_sockets() {
        let frame = ComWrapper::new(Frame::default());
        for (_, controller) in super::classes::<IEditController>() {
            for is_polite in [true, false, true] {
                let view = unsafe { ComPtr::from_raw(controller.createView(c"editor".as_ptr())) }.unwrap();
                unsafe { view.setFrame(frame.as_com_ref::<IPlugFrame>().unwrap().as_ptr()) };
                let (link, socket) =
                    frame.0.lock().unwrap().last().map(|(_, link, socket)| (link.clone(), socket.clone())).unwrap();
                if is_polite {
                    unsafe { view.setFrame(null_mut()) };
                }
                drop(view);
                assert!(frame.0.lock().unwrap().is_empty() && std::fs::read_link(link).ok() != Some(socket));
            }
        }
    }
}
