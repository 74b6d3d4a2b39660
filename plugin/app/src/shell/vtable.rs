//! Replaces single methods of a COM object that the framework has made.

use std::sync::OnceLock;

/// A changed table of methods, with the table that it was made from behind it.
#[repr(C)]
pub(super) struct Amended<V> {
    methods: V,
    original: V,
}

/// Points an interface at a copy of its methods that `amend` has changed. `kept` holds that copy for all objects of
/// this type.
///
/// # Safety
/// `table` is the first field of an interface of a new object, which no other thread has seen.
pub(super) unsafe fn amend<V: Copy>(table: *mut *const V, kept: &'static OnceLock<Amended<V>>, amend: fn(&mut V)) {
    let original = unsafe { **table };
    let amended = kept.get_or_init(|| {
        let mut methods = original;
        amend(&mut methods);
        Amended { methods, original }
    });
    unsafe { *table = std::ptr::from_ref(amended).cast() };
}

/// The methods that an interface had before.
///
/// # Safety
/// `table` is that of an interface that has been amended.
#[cfg(all(unix, not(target_os = "macos")))]
pub(super) unsafe fn original<V>(table: *const V) -> &'static V {
    unsafe { &(*table.cast::<Amended<V>>()).original }
}
