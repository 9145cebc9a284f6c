//! The C ABI's error codes, and its promise to allocate nothing.
//!
//! # Safety
//! Every pointer is null, or covers the largest block.

#![allow(unsafe_code)]

use sklt::*;
use sklt_transform::{Level, SIZES, Set};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::CStr;
use std::ptr::{null, null_mut};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn both(
    set: *const Set,
    size: u32,
    flags: u32,
    depth: u32,
    input: *const i16,
    stride: usize,
) -> [i32; 2] {
    let output = &mut [0; 1024];
    unsafe {
        [
            sklt_forward(set, size, flags, depth, input, stride, output.as_mut_ptr()),
            sklt_inverse(set, size, flags, depth, input, output.as_mut_ptr(), stride),
        ]
    }
}

#[test]
fn no_kernel_allocates() {
    for (name, level) in
        Set::NAMES.iter().flat_map(|name| Level::supported().map(move |level| (name, level)))
    {
        let set = Set::builtin(name).unwrap().at_level(level);
        let before = ALLOCATIONS.get();
        for (size, flags) in SIZES.into_iter().flat_map(|size| [(size, 0), (size, SKLT_INTRA_LUMA)])
        {
            assert_eq!(both(&set, size as u32, flags, 10, [7; 1024].as_ptr(), size), [SKLT_OK; 2]);
        }
        assert!(before > 0 && ALLOCATIONS.get() == before, "{name}");
    }
}

#[test]
fn bad_arguments_get_their_codes() {
    let (set, input) = (&Set::builtin("IV").unwrap(), [0; 1024].as_ptr());
    assert_eq!(
        [both(null(), 8, 0, 8, input, 8), both(set, 8, 0, 8, null(), 8)],
        [[SKLT_ERROR_POINTER; 2]; 2]
    );
    for size in [0, 2, 5, 24, 64, u32::MAX] {
        assert_eq!(both(set, size, SKLT_INTRA_LUMA, 8, input, 32), [SKLT_ERROR_SIZE; 2]);
    }
    let short = &Set::builtin("hevc+max16").unwrap();
    assert_eq!(
        [16, 32].map(|size| both(short, size, 0, 8, input, 32)),
        [[SKLT_OK; 2], [SKLT_ERROR_SIZE; 2]]
    );
    assert_eq!(both(set, 8, 2, 8, input, 8), [SKLT_ERROR_FLAGS; 2]);
    assert_eq!(
        [7, 13].map(|depth| both(set, 8, 0, depth, input, 8)),
        [[SKLT_ERROR_BIT_DEPTH; 2]; 2]
    );
    assert_eq!(
        [7, -8isize as usize].map(|stride| both(set, 8, 0, 8, input, stride)),
        [[SKLT_ERROR_STRIDE; 2]; 2]
    );
}

#[test]
fn a_failed_open_fills_no_more_of_the_message_than_it_may() {
    let (mut set, mut message) = (std::ptr::dangling_mut(), [1; 12]);
    unsafe {
        assert_eq!(
            sklt_set_open(c"nonesuch".as_ptr(), &mut set, message.as_mut_ptr(), 9),
            SKLT_ERROR_SET
        );
        assert_eq!(
            (set, CStr::from_ptr(message.as_ptr()), message[9]),
            (null_mut(), c"there is", 1)
        );
        assert_eq!(sklt_set_open(null(), &mut set, null_mut(), 0), SKLT_ERROR_POINTER);
        assert_eq!(sklt_set_open(c"IV".as_ptr(), null_mut(), null_mut(), 0), SKLT_ERROR_POINTER);
        sklt_set_close(null_mut());
    }
}

#[test]
fn a_kernel_that_is_handed_out_gives_the_checked_calls_result() {
    let (set, input): (_, [i16; 1024]) =
        (&Set::builtin("swift").unwrap(), std::array::from_fn(|at| (at * 37 % 251) as i16 - 125));
    for (size, flags) in SIZES.into_iter().flat_map(|size| [(size, 0), (size, SKLT_INTRA_LUMA)]) {
        let (mut direct, mut checked) = ([[0; 1024]; 2], [[0; 1024]; 2]);
        unsafe {
            for (hand_out, output) in
                [sklt_forward_kernel, sklt_inverse_kernel].into_iter().zip(&mut direct)
            {
                let mut kernel = std::mem::MaybeUninit::uninit();
                assert_eq!(hand_out(set, 5, flags, kernel.as_mut_ptr()), SKLT_ERROR_SIZE);
                assert_eq!(hand_out(set, size as u32, flags, null_mut()), SKLT_ERROR_POINTER);
                assert_eq!(hand_out(set, size as u32, flags, kernel.as_mut_ptr()), SKLT_OK);
                let kernel = kernel.assume_init();
                kernel.run.unwrap()(kernel.context, input.as_ptr(), output.as_mut_ptr(), 32, 8);
            }
            sklt_forward(set, size as u32, flags, 8, input.as_ptr(), 32, checked[0].as_mut_ptr());
            sklt_inverse(set, size as u32, flags, 8, input.as_ptr(), checked[1].as_mut_ptr(), 32);
        }
        assert!(direct == checked && direct[0] != direct[1]);
    }
}
