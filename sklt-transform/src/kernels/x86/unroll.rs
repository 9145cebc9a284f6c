//! Loops that are written out.

/// Runs `$body` for each `$index` below `$count`, written out, where LLVM would keep a loop.
macro_rules! unroll {
    (2, $($loop:tt)*) => { unroll!([0 1] $($loop)*) };
    (4, $($loop:tt)*) => { unroll!([0 1 2 3] $($loop)*) };
    ([$($value:literal)*] $index:ident < $count:expr, $body:block) => {
        $({
            let $index: usize = $value;
            if const { $value < $count } $body
        })*
    };
}
pub(super) use unroll;
