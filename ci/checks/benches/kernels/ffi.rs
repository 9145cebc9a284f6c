//! The contestants, each called as a codec calls it.
//!
//! # Safety
//! Every buffer is a `Aligned`, which is aligned for x265 and holds the largest size.

#![allow(unsafe_code)]

use sklt_ffi::RawKernel;
use sklt_transform::{Level, Set};
use std::ffi::c_void;
use std::hint::black_box;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Aligned<T>(pub [T; 1024]);

/// Our kernel from the table that an encoder fills once.
pub fn ours(
    set: &Set,
    size: usize,
    forward: bool,
    depth: u32,
) -> impl Fn(&mut Aligned<i16>, &mut Aligned<i16>) {
    let mut kernel = RawKernel::NONE;
    let hand_out =
        if forward { sklt_ffi::sklt_forward_kernel } else { sklt_ffi::sklt_inverse_kernel };
    // SAFETY: the set is open, and the closure borrows it.
    unsafe { hand_out(set, size as u32, 0, &mut kernel) };
    let run = black_box(kernel.run).expect("every set has these sizes");
    move |input, output| {
        // SAFETY: see the module's condition.
        unsafe { run(kernel.context, input.0.as_ptr(), output.0.as_mut_ptr(), size, depth) };
    }
}

type Entry = unsafe extern "C" fn(*const c_void, *const i16, *mut i16, usize, u32) -> i32;

/// Copies a block with a kernel's signature. No transform can be faster, so it is the limit.
///
/// # Safety
/// As for a kernel, on a CPU with AVX2.
#[target_feature(enable = "avx2")]
unsafe extern "C" fn copy<const N: usize, const IS_FORWARD: bool>(
    _: *const c_void,
    input: *const i16,
    output: *mut i16,
    stride: usize,
    _: u32,
) -> i32 {
    let (from_stride, to_stride) = if IS_FORWARD { (stride, N) } else { (N, stride) };
    for row in 0..N {
        // SAFETY: both blocks have N rows of N values.
        unsafe {
            std::ptr::copy_nonoverlapping(
                input.add(row * from_stride),
                output.add(row * to_stride),
                N,
            )
        };
    }
    0
}

/// The copies of the sizes 4 to 32, hidden from the compiler as our kernels are.
fn copies(forward: bool) -> [Entry; 4] {
    assert!(is_x86_feature_detected!("avx2"), "x265's assembly needs AVX2 too");
    black_box(match forward {
        true => [copy::<4, true>, copy::<8, true>, copy::<16, true>, copy::<32, true>],
        false => [copy::<4, false>, copy::<8, false>, copy::<16, false>, copy::<32, false>],
    })
}

pub fn plain_copy(size: usize, forward: bool) -> impl Fn(&mut Aligned<i16>, &mut Aligned<i16>) {
    let run = copies(forward)[size.ilog2() as usize - 2];
    // SAFETY: see the module's condition; `copies` checked the CPU.
    move |input, output| {
        _ = unsafe { run(std::ptr::null(), input.0.as_ptr(), output.0.as_mut_ptr(), size, 8) }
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

pub fn hm(size: usize, forward: bool, depth: u32) -> impl Fn(&mut Aligned<i32>, &mut Aligned<i32>) {
    use sklt_hm as _;
    // SAFETY: it fills tables, and there is one thread.
    unsafe { hm_init_tables() };
    let function = if forward { hm_forward } else { hm_inverse };
    // SAFETY: see the module's condition.
    move |input, output| unsafe {
        function(
            depth as i32,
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

/// x265's 10-bit build is linked beside its 8-bit one, with other names.
macro_rules! assembly {
    ($($size:literal $level:ident $($depth:literal $forward:ident $inverse:ident)*;)*) => {
        #[link(name = "x265", kind = "static", modifiers = "-bundle")]
        #[link(name = "numa")]
        unsafe extern "C" {
            $($(fn $forward(input: *const i16, output: *mut i16, stride: isize);
            fn $inverse(input: *const i16, output: *mut i16, stride: isize);)*)*
        }
        const ASSEMBLY: &[(usize, Level, u32, Assembly, Assembly)] = &[$($(($size, Level::$level, $depth, $forward, $inverse)),*),*];
    };
}

assembly! {
    4 Avx2 8 x265_dct4_avx2 x265_idct4_avx2 10 x265_10bit_dct4_avx2 x265_10bit_idct4_avx2;
    8 Avx2 8 x265_dct8_avx2 x265_idct8_avx2 10 x265_10bit_dct8_avx2 x265_10bit_idct8_avx2;
    16 Avx2 8 x265_dct16_avx2 x265_idct16_avx2 10 x265_10bit_dct16_avx2 x265_10bit_idct16_avx2;
    32 Avx2 8 x265_dct32_avx2 x265_idct32_avx2 10 x265_10bit_dct32_avx2 x265_10bit_idct32_avx2;
    8 Avx512 8 x265_dct8_avx512 x265_idct8_avx512 10 x265_10bit_dct8_avx512 x265_10bit_idct8_avx512;
    16 Avx512 8 x265_dct16_avx512 x265_idct16_avx512 10 x265_10bit_dct16_avx512 x265_10bit_idct16_avx512;
    32 Avx512 8 x265_dct32_avx512 x265_idct32_avx512 10 x265_10bit_dct32_avx512 x265_10bit_idct32_avx512;
}

#[link(name = "x265", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {
    fn x265_dst4_avx2(input: *const i16, output: *mut i16, stride: isize);
    fn x265_idst4_avx2(input: *const i16, output: *mut i16, stride: isize);
}

/// Where a block starts in a buffer, and its kind: 0 to 3 for 4 to 32 points, and 4 for the DST.
pub struct Placed {
    pub start: usize,
    pub kind: usize,
}

/// Runs `call` on each block, with its kind, its input, an output and its size.
#[inline(always)]
fn play(
    buffer: &[Aligned<i16>],
    blocks: &[Placed],
    call: impl Fn(usize, *const i16, *mut i16, usize),
) {
    let mut output = Aligned([0; 1024]);
    for &Placed { start, kind } in blocks {
        call(
            kind,
            buffer.as_ptr().cast::<i16>().wrapping_add(start),
            output.0.as_mut_ptr(),
            4 << (kind % 4),
        );
    }
    black_box(&mut output);
}

/// Returns what plays 8-bit blocks through our kernels. Each block must lie within its buffer.
pub fn our_player(set: &Set, forward: bool) -> impl Fn(&[Aligned<i16>], &[Placed]) {
    let kernel = |kind: usize| {
        let transform = set.get(4 << (kind % 4), kind == 4)?;
        Some(if forward { transform.forward()? } else { transform.inverse() }.raw())
    };
    let table =
        black_box([0, 1, 2, 3, 4].map(|kind| kernel(kind).expect("every set here has all sizes")));
    // SAFETY: see the module's condition, and the one above.
    move |buffer, blocks| {
        play(buffer, blocks, |kind, input, output, size| {
            _ = unsafe { table[kind].0(table[kind].1, input, output, size, 8) }
        })
    }
}

/// Does the same with a plain copy of each block.
pub fn copy_player(forward: bool) -> impl Fn(&[Aligned<i16>], &[Placed]) {
    let table = copies(forward);
    // SAFETY: as for `our_player`; `copies` checked the CPU.
    move |buffer, blocks| {
        play(buffer, blocks, |kind, input, output, size| {
            _ = unsafe { table[kind % 4](std::ptr::null(), input, output, size, 8) }
        })
    }
}

/// Does the same for x265's best functions up to `level`, which the CPU must have.
pub fn x265_player(level: Level, forward: bool) -> impl Fn(&[Aligned<i16>], &[Placed]) {
    let function = |kind: usize| {
        let found =
            ASSEMBLY.iter().rfind(|entry| entry.0 == 4 << kind && entry.1 <= level && entry.2 == 8);
        let both = found
            .map_or((x265_dst4_avx2 as Assembly, x265_idst4_avx2 as Assembly), |entry| {
                (entry.3, entry.4)
            });
        if forward { both.0 } else { both.1 }
    };
    let table = black_box([0, 1, 2, 3, 4].map(function));
    // SAFETY: as for `our_player`.
    move |buffer, blocks| {
        play(buffer, blocks, |kind, input, output, size| unsafe {
            table[kind](input, output, size as isize)
        })
    }
}

/// x265's function of this level, if it has one and the CPU runs it. x265 calls it by pointer too.
pub fn x265(
    level: Level,
    size: usize,
    forward: bool,
    depth: u32,
) -> Option<impl Fn(&mut Aligned<i16>, &mut Aligned<i16>)> {
    Level::supported().find(|&supported| supported == level)?;
    let entry =
        ASSEMBLY.iter().find(|entry| (entry.0, entry.1, entry.2) == (size, level, depth))?;
    let function = if forward { entry.3 } else { entry.4 };
    // SAFETY: see the module's condition; the level was checked.
    Some(move |input: &mut Aligned<i16>, output: &mut Aligned<i16>| unsafe {
        function(input.0.as_ptr(), output.0.as_mut_ptr(), size as isize)
    })
}
