//! The numbers that a kernel reads, laid out for each kernel.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Inverse,
}

#[derive(Clone)]
#[repr(C, align(64))]
pub struct Constants {
    /// Two entries of a row in each word, at `[output * N/2 + pair]`.
    pub by_output: [i32; 512],
    /// The same words at `[pair * N + output]`.
    pub by_pair: [i32; 512],
    /// At 8 points, each word of the first four outputs four times, at `[pair * 16 + output * 4]`.
    pub spread: [i32; 64],
    /// A lifted transform's scale for each coefficient.
    pub scales: [i32; 1024],
    /// The matrix, at `[output * N + input]`.
    pub table: [i16; 1024],
    pub size: usize,
    pub direction: Direction,
}

impl Constants {
    fn zeroed(size: usize, direction: Direction) -> Box<Self> {
        Box::new(Self {
            by_output: [0; 512],
            by_pair: [0; 512],
            spread: [0; 64],
            scales: [0; 1024],
            table: [0; 1024],
            size,
            direction,
        })
    }

    pub fn from_table(size: usize, direction: Direction, table: &[i16]) -> Box<Self> {
        let mut constants = Self::zeroed(size, direction);
        constants.table[..table.len()].copy_from_slice(table);
        for (output, row) in table.chunks(size).enumerate() {
            for pair in 0..size / 2 {
                let [low, high] = direction.inputs_of(pair).map(|input| i32::from(row[input]));
                let word = high << 16 | low & 0xffff;
                constants.by_output[output * size / 2 + pair] = word;
                constants.by_pair[pair * size + output] = word;
                if size == 8 && output < 4 {
                    constants.spread[pair * 16 + output * 4..][..4].fill(word);
                }
            }
        }
        constants
    }

    pub fn from_scales(
        size: usize,
        direction: Direction,
        scale: impl Fn(usize, usize) -> i32,
    ) -> Box<Self> {
        let mut constants = Self::zeroed(size, direction);
        for (at, entry) in constants.scales[..size * size].iter_mut().enumerate() {
            *entry = scale(at / size, at % size);
        }
        constants
    }

    pub fn table(&self) -> &[i16] {
        &self.table[..self.size * self.size]
    }

    /// Whether even inputs reach mirrored outputs alike, and odd inputs with opposite signs.
    pub fn is_symmetric(&self) -> bool {
        let rows = self.table().chunks(self.size);
        rows.clone().zip(rows.rev()).all(|(row, mirror)| {
            let sign = [1, -1].into_iter().cycle();
            row.iter()
                .zip(mirror)
                .zip(sign)
                .all(|((&a, &b), sign)| i32::from(a) == sign * i32::from(b))
        })
    }
}

impl Direction {
    /// The two inputs that share a word. The inverse pairs even with even, to use its symmetry.
    #[inline(always)]
    pub const fn inputs_of(self, pair: usize) -> [usize; 2] {
        match self {
            Self::Forward => [2 * pair, 2 * pair + 1],
            Self::Inverse => [pair / 2 * 4 + pair % 2, pair / 2 * 4 + pair % 2 + 2],
        }
    }
}
