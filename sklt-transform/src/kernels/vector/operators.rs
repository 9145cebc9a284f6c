//! The arithmetic operators of a vector type.

/// Gives a vector type the operators of `Lanes`, from expressions in its two operands.
macro_rules! operators {
    ($name:ident: |$a:ident, $b:ident| $add:expr, $sub:expr, $neg:expr, $left:expr, $right:expr) => {
        operators!($name, Add add Self, |$a, $b| $add);
        operators!($name, Sub sub Self, |$a, $b| $sub);
        operators!($name, Shl shl usize, |$a, $b| $left);
        operators!($name, Shr shr usize, |$a, $b| $right);
        impl std::ops::Neg for $name {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                let $a = self;
                // SAFETY: see the condition of the `vector` module.
                Self(unsafe { $neg })
            }
        }
    };
    ($name:ident, $operator:ident $method:ident $other:ty, |$a:ident, $b:ident| $result:expr) => {
        impl std::ops::$operator<$other> for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                // SAFETY: see the condition of the `vector` module.
                Self(unsafe { $result })
            }
        }
    };
}
pub(crate) use operators;
