//! What every kernel consists of: its own constants, and a function on raw pointers, as the C ABI has them.

#![allow(unsafe_code)]

use crate::BIT_DEPTHS;
use sklt_graph::{Definition, LOW_PASS_BITS};
use std::any::Any;
use std::ffi::c_void;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// Takes the constants, input, output, the stride of the residual's side, and the bit depth.
/// It cannot unwind and returns 0, so that the C ABI can jump to it and need not call it.
pub type Entry = unsafe extern "C" fn(*const c_void, *const i16, *mut i16, usize, u32) -> i32;
type TypedEntry<C> = unsafe extern "C" fn(&C, *const i16, *mut i16, usize, u32) -> i32;

/// Returns the greatest bit depth at which a forward routine of `size` points must give its datapath's
/// results. One of 16 points also runs inside the low-pass routine, on the sums of 2×2 samples.
pub const fn deepest_forward(size: usize) -> u32 {
    *BIT_DEPTHS.end() + if size == 16 { LOW_PASS_BITS } else { 0 }
}

/// Whatever threads may share behind a kernel's context pointer.
pub trait Shared: Any + Send + Sync + RefUnwindSafe {}

impl<T: Any + Send + Sync + RefUnwindSafe> Shared for T {}

/// The numbers that a kernel reads, in the layout that suits it.
pub trait Constants: Shared {
    fn new(definition: &Definition) -> Self;
}

impl Constants for () {
    fn new(_: &Definition) {}
}

/// A kernel's code, before it is compiled for a level.
pub trait Routine {
    type Constants: Shared;
    /// The name that `transforms show` prints, and docs/architecture.md explains.
    const NAME: &str;

    /// # Safety
    /// As for `Kernel::run_unchecked`, on a CPU that has the routine's vectors. But a forward
    /// takes every bit depth from 8 to `deepest_forward`, which may lie beyond `BIT_DEPTHS`.
    unsafe fn run(
        constants: &Self::Constants,
        input: *const i16,
        output: *mut i16,
        stride: usize,
        bit_depth: u32,
    );
}

/// A compiled routine with its constants.
#[derive(Clone)]
pub struct Ready {
    pub name: String,
    /// The instruction set that the routine was compiled for.
    pub instructions: &'static str,
    pub entry: Entry,
    /// Points into `_constants`.
    pub context: *const c_void,
    _constants: Arc<dyn Shared>,
}

// SAFETY: `context` only points to constants that are `Send` and `Sync`, and that nothing changes.
unsafe impl Send for Ready {}
// SAFETY: as above.
unsafe impl Sync for Ready {}

impl Ready {
    pub fn new<C: Shared>(
        name: &str,
        instructions: &'static str,
        entry: TypedEntry<C>,
        constants: C,
    ) -> Self {
        let constants = Arc::new(constants);
        // SAFETY: a reference is passed as a pointer is.
        let entry = unsafe { std::mem::transmute::<TypedEntry<C>, Entry>(entry) };
        Self {
            name: name.to_owned(),
            instructions,
            entry,
            context: Arc::as_ptr(&constants).cast(),
            _constants: constants,
        }
    }
}

/// Defines a function, named after an instruction set, that compiles a routine with these
/// attributes and readies it.
macro_rules! entry_point {
    ($name:ident $(#[$attribute:meta])*) => {
        pub fn $name<R: $crate::kernels::routine::Routine>(constants: R::Constants) -> $crate::kernels::routine::Ready {
            $(#[$attribute])*
            #[inline(never)]
            unsafe extern "C" fn entry<R: $crate::kernels::routine::Routine>(constants: &R::Constants, input: *const i16, output: *mut i16, stride: usize, bit_depth: u32) -> i32 {
                // SAFETY: the caller's promise.
                unsafe { R::run(constants, input, output, stride, bit_depth) };
                0
            }
            $crate::kernels::routine::Ready::new(R::NAME, stringify!($name), entry::<R>, constants)
        }
    };
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use entry_point;

entry_point!(plain);
