//! The three contestants, each called as a codec calls it.
//!
//! # Safety
//! Every buffer is a `Block`, which is aligned for x265 and holds the largest size.

#![allow(unsafe_code)]

use sklt_transform::{Level, Set};
use std::ffi::c_void;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Block<T>(pub [T; 1024]);

// Declared as a C program sees them, so that they cannot be inlined.
unsafe extern "C" {
    fn sklt_forward(
        set: *const c_void,
        size: u32,
        flags: u32,
        depth: u32,
        residual: *const i16,
        stride: usize,
        coefficients: *mut i16,
    ) -> i32;
    fn sklt_inverse(
        set: *const c_void,
        size: u32,
        flags: u32,
        depth: u32,
        coefficients: *const i16,
        residual: *mut i16,
        stride: usize,
    ) -> i32;
}

pub fn ours(set: &Set, size: usize, forward: bool) -> impl Fn(&mut Block<i16>, &mut Block<i16>) {
    let set: *const c_void = std::ptr::from_ref(set).cast();
    move |input, output| {
        let (input, output) = (input.0.as_ptr(), output.0.as_mut_ptr());
        // SAFETY: see the module's condition.
        let status = unsafe {
            if forward {
                sklt_forward(set, size as u32, 0, 8, input, size, output)
            } else {
                sklt_inverse(set, size as u32, 0, 8, input, output, size)
            }
        };
        assert!(status == sklt_ffi::SKLT_OK);
    }
}

unsafe extern "C" {
    #[link_name = "_Z7initROMv"]
    fn hm_init_tables();
    #[link_name = "_Z6xTrMxNiPiS_iibi"]
    fn hm_forward(
        depth: i32,
        input: *mut i32,
        output: *mut i32,
        width: i32,
        height: i32,
        dst: bool,
        range: i32,
    );
    #[link_name = "_Z7xITrMxNiPiS_iibi"]
    fn hm_inverse(
        depth: i32,
        input: *mut i32,
        output: *mut i32,
        width: i32,
        height: i32,
        dst: bool,
        range: i32,
    );
}

pub fn hm(size: usize, forward: bool) -> impl Fn(&mut Block<i32>, &mut Block<i32>) {
    use sklt_hm as _;
    // SAFETY: it fills tables, and there is one thread.
    unsafe { hm_init_tables() };
    let function = if forward { hm_forward } else { hm_inverse };
    // SAFETY: see the module's condition.
    move |input, output| unsafe {
        function(
            8,
            input.0.as_mut_ptr(),
            output.0.as_mut_ptr(),
            size as i32,
            size as i32,
            false,
            15,
        )
    }
}

type Assembly = unsafe extern "C" fn(*const i16, *mut i16, isize);

macro_rules! assembly {
    ($($size:literal $level:ident $forward:ident $inverse:ident;)*) => {
        #[link(name = "x265", kind = "static", modifiers = "-bundle")]
        #[link(name = "numa")]
        unsafe extern "C" {
            $(fn $forward(input: *const i16, output: *mut i16, stride: isize);
            fn $inverse(input: *const i16, output: *mut i16, stride: isize);)*
        }
        const ASSEMBLY: &[(usize, Level, Assembly, Assembly)] = &[$(($size, Level::$level, $forward, $inverse)),*];
    };
}

assembly! {
    4 Avx2 x265_dct4_avx2 x265_idct4_avx2;
    8 Avx2 x265_dct8_avx2 x265_idct8_avx2;
    16 Avx2 x265_dct16_avx2 x265_idct16_avx2;
    32 Avx2 x265_dct32_avx2 x265_idct32_avx2;
    8 Avx512 x265_dct8_avx512 x265_idct8_avx512;
    16 Avx512 x265_dct16_avx512 x265_idct16_avx512;
    32 Avx512 x265_dct32_avx512 x265_idct32_avx512;
}

/// x265's function of this level, if it has one and the CPU runs it. x265 calls it by pointer too.
pub fn x265(
    level: Level,
    size: usize,
    forward: bool,
) -> Option<impl Fn(&mut Block<i16>, &mut Block<i16>)> {
    Level::supported().find(|&supported| supported == level)?;
    let entry = ASSEMBLY.iter().find(|entry| (entry.0, entry.1) == (size, level))?;
    let function = if forward { entry.2 } else { entry.3 };
    // SAFETY: see the module's condition; the level was checked.
    Some(move |input: &mut Block<i16>, output: &mut Block<i16>| unsafe {
        function(input.0.as_ptr(), output.0.as_mut_ptr(), size as isize)
    })
}

/// Nanoseconds that this CPU needs at best for `count` 512-bit operations, if it has them.
pub fn peak_time(count: usize) -> Option<f64> {
    const ROUNDS: usize = 20_000;
    Level::supported().find(|&level| level == Level::Avx512)?;
    let start = std::time::Instant::now();
    // SAFETY: the level was checked, and the registers are declared as overwritten.
    unsafe {
        std::arch::asm!(
            "2:",
            ".irp register, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11",
            r"vpaddw zmm\register, zmm\register, zmm12",
            ".endr",
            "dec rcx",
            "jnz 2b",
            "vzeroupper",
            inout("rcx") ROUNDS => _,
            clobber_abi("C"),
        );
    }
    Some(start.elapsed().as_secs_f64() * 1e9 * count as f64 / (12 * ROUNDS) as f64)
}
