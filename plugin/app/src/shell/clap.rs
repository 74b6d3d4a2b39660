//! The CLAP entry point.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::{Arc, LazyLock, OnceLock};

use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, Wrapper, clap_host, clap_plugin, clap_plugin_descriptor,
    clap_plugin_entry, clap_plugin_factory,
};

use super::plugin::{Antinode, AntinodeInstrument};

type GetExtension = unsafe extern "C" fn(*const clap_plugin, *const c_char) -> *const c_void;

static DESCRIPTORS: LazyLock<[PluginDescriptor; 2]> = LazyLock::new(|| {
    [PluginDescriptor::for_plugin::<Antinode>(), PluginDescriptor::for_plugin::<AntinodeInstrument>()]
});
/// The framework's own function, for each of them.
static EXTENSIONS: [OnceLock<Option<GetExtension>>; 2] = [const { OnceLock::new() }; 2];

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

#[unsafe(no_mangle)]
#[used]
#[allow(non_upper_case_globals)]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(factory),
};

extern "C" fn init(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Antinode>();
    true
}

extern "C" fn deinit() {}

/// # Safety
/// `text` is null or a C string, as every id from a host is.
unsafe fn is(text: *const c_char, id: &CStr) -> bool {
    !text.is_null() && unsafe { CStr::from_ptr(text) } == id
}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } { ptr::from_ref(&FACTORY).cast() } else { ptr::null() }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    DESCRIPTORS.len() as u32
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    DESCRIPTORS.get(index as usize).map_or(ptr::null(), |descriptor| descriptor.clap_plugin_descriptor())
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    match DESCRIPTORS.iter().position(|descriptor| unsafe { is(id, descriptor.clap_id()) }) {
        Some(0) => unsafe { instantiate::<Antinode, 0>(host) },
        Some(_) => unsafe { instantiate::<AntinodeInstrument, 1>(host) },
        None => ptr::null(),
    }
}

/// # Safety
/// `host` is the host's.
unsafe fn instantiate<P: ClapPlugin, const INDEX: usize>(host: *const clap_host) -> *const clap_plugin {
    // The wrapper takes this reference back when the host destroys it. Until now nobody else has seen the plugin.
    let plugin = unsafe { &mut *(*Arc::into_raw(Wrapper::<P>::new(host))).clap_plugin.as_ptr() };
    EXTENSIONS[INDEX].get_or_init(|| plugin.get_extension);
    plugin.get_extension = Some(extension::<INDEX>);
    plugin
}

/// The framework reports no tail until a block has been processed, and hosts ask before that.
unsafe extern "C" fn extension<const INDEX: usize>(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    extern "C" fn endless(_: *const clap_plugin) -> u32 {
        u32::MAX
    }
    /// The extension is a struct of this one function.
    static TAIL: extern "C" fn(*const clap_plugin) -> u32 = endless;

    match EXTENSIONS[INDEX].get() {
        _ if unsafe { is(id, c"clap.tail") } => ptr::from_ref(&TAIL).cast(),
        Some(Some(frameworks)) => unsafe { frameworks(plugin, id) },
        _ => ptr::null(),
    }
}
