//! The exported functions. `include/sklt.h` documents them; none lets a panic out.

#![allow(unsafe_code)]

use sklt_transform::{BIT_DEPTHS, Kernel, Set, Transform};
use std::ffi::{CStr, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub const SKLT_OK: i32 = 0;
pub const SKLT_ERROR_POINTER: i32 = 1;
pub const SKLT_ERROR_SIZE: i32 = 2;
pub const SKLT_ERROR_BIT_DEPTH: i32 = 3;
pub const SKLT_ERROR_STRIDE: i32 = 4;
pub const SKLT_ERROR_FLAGS: i32 = 5;
pub const SKLT_ERROR_SET: i32 = 6;
pub const SKLT_ERROR_INTERNAL: i32 = 7;
pub const SKLT_INTRA_LUMA: u32 = 1;

/// Between two rows. The limit catches a negative stride that C converted to `size_t`.
const LARGEST_GAP: usize = 1 << 24;

#[unsafe(no_mangle)]
pub extern "C" fn sklt_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
pub extern "C" fn sklt_error_message(code: i32) -> *const c_char {
    let message = match code {
        SKLT_OK => c"no error",
        SKLT_ERROR_POINTER => c"a pointer is null",
        SKLT_ERROR_SIZE => c"the size must be 4, 8, 16 or 32, and no larger than the set's largest",
        SKLT_ERROR_BIT_DEPTH => c"the bit depth must be 8 to 12",
        SKLT_ERROR_STRIDE => c"the stride must be from the size to the size plus 2^24",
        SKLT_ERROR_FLAGS => c"a flag is unknown",
        SKLT_ERROR_SET => c"the transform set is unknown, unreadable or invalid",
        SKLT_ERROR_INTERNAL => c"a fault in the sklt library",
        _ => c"an unknown return code",
    };
    message.as_ptr()
}

/// # Safety
/// Each pointer is null or valid: a C string, a place for a pointer, and `message_size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sklt_set_open(
    name_or_path: *const c_char,
    set: *mut *mut Set,
    message: *mut c_char,
    message_size: usize,
) -> i32 {
    guarded(|| {
        let fail = |code, reason: &str| {
            if !message.is_null() && message_size > 0 {
                let length =
                    (0..message_size).rev().find(|&at| reason.is_char_boundary(at)).unwrap_or(0);
                // SAFETY: `length` is below `message_size`.
                unsafe {
                    message.copy_from_nonoverlapping(reason.as_ptr().cast(), length);
                    message.add(length).write(0);
                }
            }
            code
        };
        // SAFETY: the caller's promise.
        let Some(set) = (unsafe { set.as_mut() }) else {
            return Err(fail(SKLT_ERROR_POINTER, "the place for the set is null"));
        };
        *set = std::ptr::null_mut();
        if name_or_path.is_null() {
            return Err(fail(SKLT_ERROR_POINTER, "the set's name is null"));
        }
        // SAFETY: the caller's promise.
        let name = unsafe { CStr::from_ptr(name_or_path) }.to_string_lossy();
        let opened = sklt_files::open_set(name.as_ref().as_ref());
        *set = Box::into_raw(Box::new(
            opened.map_err(|error| fail(SKLT_ERROR_SET, &error.to_string()))?,
        ));
        Ok(())
    })
}

/// # Safety
/// `set` is null, or came from `sklt_set_open` and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sklt_set_close(set: *mut Set) {
    if !set.is_null() {
        // SAFETY: the caller's promise.
        drop(unsafe { Box::from_raw(set) });
    }
}

/// # Safety
/// `set` is null or open, and the buffers are null or as `sklt.h` describes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sklt_forward(
    set: *const Set,
    size: u32,
    flags: u32,
    bit_depth: u32,
    residual: *const i16,
    stride: usize,
    coefficients: *mut i16,
) -> i32 {
    let call = Call { set, size, flags, bit_depth, input: residual, output: coefficients, stride };
    // SAFETY: the caller's promise.
    unsafe { call.run(Transform::forward) }
}

/// # Safety
/// As for [`sklt_forward`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sklt_inverse(
    set: *const Set,
    size: u32,
    flags: u32,
    bit_depth: u32,
    coefficients: *const i16,
    residual: *mut i16,
    stride: usize,
) -> i32 {
    let call = Call { set, size, flags, bit_depth, input: coefficients, output: residual, stride };
    // SAFETY: the caller's promise.
    unsafe { call.run(|transform| Some(transform.inverse())) }
}

/// `sklt_kernel`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct RawKernel {
    pub run: Option<unsafe extern "C" fn(*const c_void, *const i16, *mut i16, usize, u32) -> i32>,
    pub context: *const c_void,
}

impl RawKernel {
    pub const NONE: Self = Self { run: None, context: std::ptr::null() };

    pub fn of(kernel: &Kernel) -> Self {
        let (run, context) = kernel.raw();
        Self { run: Some(run), context }
    }
}

/// # Safety
/// `set` is null or open, and `kernel` is null or a place for one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sklt_forward_kernel(
    set: *const Set,
    size: u32,
    flags: u32,
    kernel: *mut RawKernel,
) -> i32 {
    // SAFETY: the caller's promise.
    unsafe { hand_out(set, size, flags, kernel, Transform::forward) }
}

/// # Safety
/// As for [`sklt_forward_kernel`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sklt_inverse_kernel(
    set: *const Set,
    size: u32,
    flags: u32,
    kernel: *mut RawKernel,
) -> i32 {
    // SAFETY: the caller's promise.
    unsafe { hand_out(set, size, flags, kernel, |transform| Some(transform.inverse())) }
}

/// # Safety
/// As for [`sklt_forward_kernel`].
unsafe fn hand_out(
    set: *const Set,
    size: u32,
    flags: u32,
    place: *mut RawKernel,
    direction: fn(&Transform) -> Option<&Kernel>,
) -> i32 {
    guarded(|| {
        // SAFETY: the caller's promise.
        let set = unsafe { set.as_ref() }.filter(|_| !place.is_null()).ok_or(SKLT_ERROR_POINTER)?;
        if flags > SKLT_INTRA_LUMA {
            return Err(SKLT_ERROR_FLAGS);
        }
        let kernel = direction(set.get(size as usize, flags != 0).ok_or(SKLT_ERROR_SIZE)?)
            .ok_or(SKLT_ERROR_SET)?;
        // SAFETY: the caller's promise.
        unsafe { place.write(RawKernel::of(kernel)) };
        Ok(())
    })
}

fn guarded(call: impl FnOnce() -> Result<(), i32>) -> i32 {
    catch_unwind(AssertUnwindSafe(call))
        .unwrap_or(Err(SKLT_ERROR_INTERNAL))
        .err()
        .unwrap_or(SKLT_OK)
}

struct Call {
    set: *const Set,
    size: u32,
    flags: u32,
    bit_depth: u32,
    input: *const i16,
    output: *mut i16,
    stride: usize,
}

impl Call {
    /// Nothing here can panic, so it needs no guard, and ends in a jump to the kernel.
    ///
    /// # Safety
    /// As for [`sklt_forward`].
    #[inline(always)]
    unsafe fn run(self, direction: impl Fn(&Transform) -> Option<&Kernel>) -> i32 {
        let Self { set, size, flags, bit_depth, input, output, stride } = self;
        // SAFETY: the caller's promise.
        let Some(set) = (unsafe { set.as_ref() }) else { return refuse(SKLT_ERROR_POINTER) };
        if input.is_null() || output.is_null() {
            return refuse(SKLT_ERROR_POINTER);
        }
        if flags > SKLT_INTRA_LUMA {
            return refuse(SKLT_ERROR_FLAGS);
        }
        if !BIT_DEPTHS.contains(&bit_depth) {
            return refuse(SKLT_ERROR_BIT_DEPTH);
        }
        let Some(transform) = set.get(size as usize, flags != 0) else {
            return refuse(SKLT_ERROR_SIZE);
        };
        if stride.wrapping_sub(size as usize) > LARGEST_GAP {
            return refuse(SKLT_ERROR_STRIDE);
        }
        let Some(kernel) = direction(transform) else { return refuse(SKLT_ERROR_SET) };
        // SAFETY: the bit depth was checked, and the caller vouches for the buffers.
        unsafe { kernel.run_unchecked(input, output, stride, bit_depth) }
    }
}

/// Keeps the codes off the path that good arguments take.
#[cold]
#[inline(never)]
extern "C" fn refuse(code: i32) -> i32 {
    std::hint::black_box(code)
}
