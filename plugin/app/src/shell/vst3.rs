//! The VST3 entry points.

use std::ffi::c_void;
use std::sync::OnceLock;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IAudioProcessor, IAudioProcessorVtbl};
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactory3, IPluginFactory3Trait,
    IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo, kInvalidArgument, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

use super::plugin::{Antinode, AntinodeInstrument};
use super::vtable::{self, Amended};

struct Factory([PluginInfo; 2]);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl Factory {
    /// # Safety
    /// `out` is null or may be written.
    unsafe fn describe<T>(&self, index: i32, out: *mut T, describe: fn(&PluginInfo) -> T) -> tresult {
        let class = usize::try_from(index).ok().and_then(|index| self.0.get(index)).filter(|_| !out.is_null());
        class.map_or(kInvalidArgument, |class| {
            unsafe { out.write(describe(class)) };
            kResultOk
        })
    }
}

// SAFETY of every block below: the pointers are the host's, as the interfaces define them.
impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        unsafe { self.describe(0, info, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        unsafe { self.describe(index, info, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(&self, class: FIDString, interface: FIDString, out: *mut *mut c_void) -> tresult {
        if class.is_null() || interface.is_null() || out.is_null() {
            return kInvalidArgument;
        }
        let object = match self.0.iter().position(|info| *info.cid == unsafe { *class.cast::<[u8; 16]>() }) {
            Some(0) => instantiate::<Antinode>(0),
            Some(_) => instantiate::<AntinodeInstrument>(1),
            None => None,
        };
        let Some(object) = object else { return kInvalidArgument };
        unsafe { ((*(*object.as_ptr()).vtbl).queryInterface)(object.as_ptr(), interface.cast(), out) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        unsafe { self.describe(index, info, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        unsafe { self.describe(index, info, PluginInfo::create_class_info_unicode) }
    }

    unsafe fn setHostContext(&self, _context: *mut FUnknown) -> tresult {
        kResultOk
    }
}

/// The framework reports no tail until a block has been processed, and hosts ask before that.
fn instantiate<P: Vst3Plugin>(index: usize) -> Option<ComPtr<FUnknown>> {
    static PROCESSORS: [OnceLock<Amended<IAudioProcessorVtbl>>; 2] = [const { OnceLock::new() }; 2];
    unsafe extern "system" fn endless(_: *mut IAudioProcessor) -> u32 {
        u32::MAX
    }

    let object = ComWrapper::new(Wrapper::<P>::new()).to_com_ptr::<FUnknown>()?;
    let processor = object.cast::<IAudioProcessor>()?;
    // SAFETY: the object is new.
    unsafe {
        vtable::amend(&raw mut (*processor.as_ptr()).vtbl, &PROCESSORS[index], |methods| {
            methods.getTailSamples = endless
        });
        #[cfg(all(unix, not(target_os = "macos")))]
        super::run_loop::stop_leak(&object.cast()?, index);
    }
    Some(object)
}

#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut c_void {
    nice_plug::wrapper::setup_logger::<Antinode>();
    let classes = [PluginInfo::for_plugin::<Antinode>(), PluginInfo::for_plugin::<AntinodeInstrument>()];
    let factory = ComWrapper::new(Factory(classes)).to_com_ptr::<IPluginFactory>();
    factory.map_or(std::ptr::null_mut(), |factory| factory.into_raw().cast())
}

/// What each system's hosts call on loading and unloading. There is nothing to do.
macro_rules! greetings {
    ($abi:literal, $hello:ident($($handle:ty)?), $goodbye:ident) => {
        #[unsafe(no_mangle)]
        pub extern $abi fn $hello($(_: $handle)?) -> bool {
            true
        }

        #[unsafe(no_mangle)]
        pub extern $abi fn $goodbye() -> bool {
            true
        }
    };
}

#[cfg(all(unix, not(target_os = "macos")))]
greetings!("C", ModuleEntry(*mut c_void), ModuleExit);
#[cfg(target_os = "macos")]
greetings!("C", bundleEntry(*mut c_void), bundleExit);
#[cfg(windows)]
greetings!("system", InitDll(), ExitDll);
